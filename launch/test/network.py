"""Hosts that are network namespaces, and faults on their links."""

import contextlib
import subprocess


def run(command, **options):
    return subprocess.run(command.split(), check=True, text=True, capture_output=True, **options).stdout


def lose(host, percent):
    """Drop a share of the packets that enter a host, and of those that leave it."""
    rule = f"numgen random mod 100 <= {percent - 1} counter drop"
    rules = f"""
        flush ruleset
        table ip faults {{
            chain in {{ type filter hook input priority 0; iifname eth0 {rule}; }}
            chain out {{ type filter hook output priority 0; oifname eth0 {rule}; }}
        }}"""
    run(f"ip netns exec {host} nft -f -", input=rules)


@contextlib.contextmanager
def subnet(monkeypatch, hosts):
    """Join one network namespace per host to a bridge, `field`, in this one."""
    assert len(run("ip -oneline link show up").splitlines()) == 1, "run this under launch/scripts/isolated"
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")  # shared memory would go round the faults
    run("ip link add field up type bridge mcast_snooping 0")
    run("ip address add 192.0.2.1/24 dev field")
    for number, host in enumerate(hosts, start=2):
        run(f"ip netns add {host}")
        run(f"ip link add {host} up master field type veth peer name eth0 netns {host}")
        run(f"ip -netns {host} address add 192.0.2.{number}/24 dev eth0")
        run(f"ip -netns {host} link set eth0 up")
        run(f"ip -netns {host} link set lo up")
    yield
    for host in hosts:
        run(f"ip link delete {host}")  # it would outlive its namespace for a moment
        run(f"ip netns delete {host}")
    run("ip link delete field")
