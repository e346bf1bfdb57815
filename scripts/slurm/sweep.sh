#!/usr/bin/env bash
# Does one run of a sweep as a task of a Slurm job array; see docs/guide/clusters.md.
#
#   sbatch --array=1-"$(correq solve CONFIG --count-runs)" --cpus-per-task=16 --time=12:00:00 \
#     sweep.sh CONFIG [FLAGS OF SOLVE]
#
# CORREQ names the program, if it is not on the PATH. CORREQ_MAX_REQUEUES defaults to 100.
#
#SBATCH --job-name=correq
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --signal=B:USR1@300
#SBATCH --output=correq-%A_%a.log
#SBATCH --open-mode=append
set -u

if (($# == 0)) || [[ -z ${SLURM_JOB_ID:-} ]]; then
  echo "Usage: sbatch --array=1-RUNS sweep.sh CONFIG [FLAGS OF SOLVE]" >&2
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

flags=(--continue)
job=$SLURM_JOB_ID
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
  flags+=(--run "$SLURM_ARRAY_TASK_ID")
  # One task has the number of the array as its own, and that number alone would requeue them all.
  job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
fi

solver='' cause=''
# shellcheck disable=SC2317 # The traps call it.
stop_solver() {
  # A cancellation overrules a warning.
  [[ $cause == termination ]] || cause=$1
  echo "Job $job received the $1 signal; saving." >&2
  [[ -z $solver ]] || kill -USR1 "$solver" 2>/dev/null
}
trap 'stop_solver warning' USR1 USR2
trap 'stop_solver termination' TERM HUP

# In the background, because the shell runs no trap during a foreground command.
"${CORREQ:-correq}" solve "$@" "${flags[@]}" &
solver=$!
[[ -z $cause ]] || kill -USR1 "$solver"
# A trap ends a wait early. The last wait returns the remembered status.
while kill -0 "$solver" 2>/dev/null; do wait "$solver"; done
wait "$solver"
status=$?

# After a termination, Slurm itself decides: it requeues a preempted job, and not a cancelled one.
# The second status is that of a solver that was signalled before it could handle signals.
if [[ $cause == warning ]] && ((status == 3 || status == 128 + $(kill -l USR1))); then
  if ((${SLURM_RESTART_COUNT:-0} < ${CORREQ_MAX_REQUEUES:-100})); then
    echo "Requeueing job $job." >&2
    trap - TERM
    scontrol requeue "$job"
  else
    echo "Job $job has reached CORREQ_MAX_REQUEUES. Submit it again to continue." >&2
  fi
fi
exit "$status"
