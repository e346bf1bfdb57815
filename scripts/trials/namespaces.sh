#!/usr/bin/env bash
# Runs correq-mpi over TCP, with Open MPI and each of three ranks in a network namespace of its own. The namespaces are
# joined to each other alone. Needs root, and takes under a minute.
# shellcheck source=scripts/trials/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
install_packages iproute2 jq
"$root/scripts/build.sh" correq_cli correq_mpi

prefix=correq-$$-
clean_up() {
  for name in switch 1 2 3; do ip netns delete "$prefix$name" 2>/dev/null || true; done
}

ip netns add "${prefix}switch"
ip -n "${prefix}switch" link add name switch up type bridge
for host in 1 2 3; do
  ip netns add "$prefix$host"
  ip -n "${prefix}switch" link add "port$host" type veth peer name wire netns "$prefix$host"
  ip -n "${prefix}switch" link set "port$host" master switch up
  ip -n "$prefix$host" address add "192.0.2.$host/24" dev wire
  ip -n "$prefix$host" link set wire up
  ip -n "$prefix$host" link set lo up
done

# Open MPI calls it as it would ssh. A name of its own makes each namespace another machine.
cat >"$work/enter" <<END
#!/bin/sh
host=\${1##*.}
shift
exec ip netns exec "$prefix\$host" unshare --uts sh -c "hostname node\$host; \$*"
END
chmod +x "$work/enter"

# on_hosts LIST ARGUMENT...
on_hosts() {
  "$work/enter" 1 mpirun --allow-run-as-root --host "$1" --bind-to none --mca plm_rsh_agent "$work/enter" \
    --mca pml ob1 --mca btl tcp,self --mca btl_tcp_if_include wire --mca oob_tcp_if_include wire \
    "$(printf '%q ' "$BUILD/correq-mpi" "${@:2}" --threads 1 --json --quiet)"
}

problem=('goofspiel(ranks=5)' --objective '1,0' --max-iterations)
expected=$("$BUILD/correq" solve "${problem[@]}" 80 --json --quiet | jq -r .digest) || true
on_hosts 192.0.2.1,192.0.2.2,192.0.2.3 solve "${problem[@]}" 40 --out "$work/run" >"$work/first" || (($? == 3))
on_hosts 192.0.2.1,192.0.2.3 resume "$work/run" --max-iterations 80 >"$work/second" || (($? == 3))
carried=$(ip -n "${prefix}1" -s -j link show wire | jq '.[0].stats64 | .rx.bytes + .tx.bytes')
sent=$(jq -s 'map(.bytes_sent) | add' "$work/first" "$work/second")
digest=$(jq -r .digest "$work/second")
echo "3 ranks, then 2: digest $digest, and $expected in one process."
echo "They sent $sent bytes while solving. The first one's wire carried $carried in all."
[[ $digest == "$expected" ]] && ((sent > 0 && carried >= sent))
