#!/usr/bin/env bash
# Spreads one solve over the nodes of a Slurm job, with a rank on each; see docs/guide/mpi.md.
#
#   sbatch --nodes=8 --time=12:00:00 nodes.sh CONFIG [FLAGS OF SOLVE]
#
# CORREQ_MPI names the program, if it is not on the PATH. CORREQ_LAUNCHER replaces mpirun and its flags.
# CORREQ_MAX_REQUEUES defaults to 100.
#
#SBATCH --job-name=correq
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --requeue
#SBATCH --signal=B:USR1@900
#SBATCH --output=correq-%j.log
#SBATCH --open-mode=append
set -u

if (($# == 0)) || [[ -z ${SLURM_JOB_ID:-} ]]; then
  echo "Usage: sbatch --nodes=NODES nodes.sh CONFIG [FLAGS OF SOLVE]" >&2
  exit 2
fi

# A job inherits the variables of the job that submitted it. Only Slurm knows which are its own.
if [[ -n ${SLURM_MEM_PER_NODE:-}${SLURM_MEM_PER_CPU:-} ]]; then
  case $(scontrol show job "$SLURM_JOB_ID" 2>/dev/null) in
    *MinMemoryCPU=*) unset SLURM_MEM_PER_NODE ;;
    *MinMemoryNode=0[!0-9.]*) unset SLURM_MEM_PER_NODE SLURM_MEM_PER_CPU ;;
    *MinMemoryNode=*) unset SLURM_MEM_PER_CPU ;;
  esac
fi
# A rank has its whole node.
unset SLURM_CPUS_PER_TASK

# Bound to one core, as by default, a rank would have one thread.
read -r -a launcher <<<"${CORREQ_LAUNCHER:-mpirun --bind-to none}"
"${launcher[@]}" "${CORREQ_MPI:-correq-mpi}" solve "$@" --continue &
ranks=$!

# A launcher passes this signal on to its ranks, but kills them soon after any other.
is_warned=''
trap 'is_warned=yes; kill -USR1 "$ranks"' USR1
trap 'is_warned=""; kill -USR1 "$ranks"' TERM HUP
while kill -0 "$ranks" 2>/dev/null; do wait "$ranks"; done
wait "$ranks"
status=$?

if [[ -n $is_warned ]] && ((status == 3 && ${SLURM_RESTART_COUNT:-0} < ${CORREQ_MAX_REQUEUES:-100})); then
  echo "Saved before the time limit; requeueing job $SLURM_JOB_ID." >&2
  trap - TERM
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
