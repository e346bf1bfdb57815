#!/usr/bin/env bash
# Tries the scripts of scripts/slurm/ on a single-node Slurm of its own, which has a loopback network to itself.
# Usage, as root: scripts/trials/slurm.sh
if ((EUID == 0)) && [[ -z ${CORREQ_TRIAL_ISOLATED:-} ]]; then
  set -e
  # shellcheck source=scripts/packages.sh
  source "$(dirname "${BASH_SOURCE[0]}")/../packages.sh"
  install_packages slurm-wlm munge iproute2 jq procps
  "$(dirname "${BASH_SOURCE[0]}")/../build.sh" correq_cli correq_mpi
  CORREQ_TRIAL_ISOLATED=1 exec unshare --net --uts "${BASH_SOURCE[0]}"
fi
# shellcheck source=scripts/trials/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
require_root

export SLURM_CONF=$work/slurm.conf CORREQ=$root/build/correq
daemons=() array=''
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
clean_up() {
  [[ -z $array ]] || (scancel --partition trial 2>/dev/null && await queue_is_empty)
  local daemon
  for daemon in "${daemons[@]}"; do kill "$daemon" && wait "$daemon"; done
}
start_daemon() {
  "$@" >"$1.log" 2>&1 &
  daemons=("$!" "${daemons[@]}")
}

step "Starting $(slurmd -V)"
hostname localhost
ip link set lo up
# getaddrinfo resolves nothing for Slurm on a host whose only address is 127.0.0.1.
ip address add 127.0.0.2/8 dev lo
# munged wants its socket's folder open to all.
chmod 755 "$work"
mkdir state spool
mungekey --create --keyfile munge.key
cat >slurm.conf <<END
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=5
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=sched_interval=2
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=1 RealMemory=2000
PartitionName=trial Nodes=localhost Default=YES
END
start_daemon munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" \
  --pid-file "$work/munged.pid" --seed-file "$work/munged.seed"
await test -S munge.socket
start_daemon slurmctld -D
start_daemon slurmd -D
node_is_idle() { [[ $(sinfo --noheader --format %T) == idle ]]; }
await node_is_idle

step "Submitting a sweep"
cat >sweep.yaml <<END
game: goofspiel(ranks=4)
preset: cfr+
tolerance: 1e-12
max_iterations: 3000
sweep:
  concept: [nfcce, efcce, efce]
END
array=$(sbatch --parsable --array "1-$("$CORREQ" solve sweep.yaml --count-runs)" --time 60 \
  "$root/scripts/slurm/sweep.sh" sweep.yaml --out results)

# Holds the solver of a run folder still in mid-run, so that it cannot finish before Slurm acts, however fast it is.
freeze() {
  await is_iterating "$1"
  solver=$(pgrep --ns $$ --nslist net --exact correq)
  kill -STOP "$solver"
}

step "Task 2 is requeued from outside, as in a preemption"
freeze results/0002
# Slurm sends SIGCONT before SIGTERM.
scontrol requeue "${array}_2"

# The last task shares its job number with the array, and must requeue itself alone.
step "Task 3 nears its time limit"
freeze results/0003
scontrol update JobId="${array}_3" TimeLimit=4
await grep 'received the warning signal' "correq-${array}_3.log"
scontrol update JobId="${array}_3" TimeLimit=60
kill -CONT "$solver"
await queue_is_empty
grep -h -e signal -e Requeue correq-*.log

step "Comparing with an unbroken sweep"
"$CORREQ" solve sweep.yaml --out unbroken --quiet || (($? == 3))
expect "Digest of results/0001" "$(result digest results/0001)" "$(result digest unbroken/0001)"
expect_resumed results/0002 unbroken/0002
expect_resumed results/0003 unbroken/0003
restarts() { scontrol show job "$1" | grep -o 'Restarts=[0-9]*'; }
expect "Task 1" "$(restarts "${array}_1")" Restarts=0
expect "Task 2" "$(restarts "${array}_2")" Restarts=1
expect "Task 3" "$(restarts "${array}_3")" Restarts=1
expect "Finished runs in the summary" "$(grep -c -e converged -e iteration_limit results/summary.csv)" 3

expect "Threads of results/0001" "$(result threads results/0001)" 1
expect "State of the sweep" "$("$CORREQ" status results --json | jq -r '.sweeps[0].state')" finished

step "A game does not fit in the job's memory"
for memory in --mem=40M --mem-per-cpu=40M; do
  sbatch --quiet --time 60 "$memory" --output "small$memory.log" "$root/scripts/slurm/sweep.sh" \
    'goofspiel(ranks=5)' --out "small$memory"
  await queue_is_empty
  grep 'Slurm gave the job only' "small$memory.log" || fail "$memory was not heeded"
done

step "A single run is cancelled"
job=$(sbatch --parsable --time 60 --output single.log "$root/scripts/slurm/sweep.sh" \
  'goofspiel(ranks=4)' --preset cfr+ --tolerance 1e-12 --out single)
freeze single
scancel "$job"
await queue_is_empty
expect "Status" "$(result status single)" interrupted
expect "The job" "$(restarts "$job")" Restarts=0

step "A run on two ranks nears its time limit"
export CORREQ_MPI=$root/build/correq-mpi OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_btl=self,vader
# The node has one CPU, and no network but the loopback.
export CORREQ_LAUNCHER='mpirun --bind-to none --oversubscribe -n 2 --mca oob_tcp_if_include lo'
problem=('goofspiel(ranks=4)' --preset cfr+ --tolerance 1e-12 --max-iterations 3000)
job=$(sbatch --parsable --time 60 --nodes 1 --output ranks.log \
  "$root/scripts/slurm/nodes.sh" "${problem[@]}" --out ranks)
await is_iterating ranks
solver=$(pgrep --ns $$ --nslist net --oldest --exact correq-mpi)
kill -STOP "$solver"
scontrol update JobId="$job" TimeLimit=4
await grep 'Forwarding signal' ranks.log
scontrol update JobId="$job" TimeLimit=60
kill -CONT "$solver"
await queue_is_empty
expect "Ranks" "$(result ranks ranks)" 2
expect "The job" "$(restarts "$job")" Restarts=1
expect_resumed ranks unbroken/0003
