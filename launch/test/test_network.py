"""Robots on hosts of their own, on the real clock, over a network that loses packets and splits."""

import subprocess
import sys

import pytest
from harness import FIELD, FIELD_ROBOTS, HERE, REPEATED
from muster_msgs.msg import Report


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


@pytest.fixture
def hosts(monkeypatch):
    """Join one network namespace per robot to a bridge in this one, which is the base station's."""
    assert len(run("ip -oneline link show up").splitlines()) == 1, "run this under launch/scripts/isolated"
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")  # shared memory would go round the faults
    run("ip link add field up type bridge mcast_snooping 0")
    run("ip address add 192.0.2.1/24 dev field")
    for number, host in enumerate(FIELD_ROBOTS, start=2):
        run(f"ip netns add {host}")
        run(f"ip link add {host} up master field type veth peer name eth0 netns {host}")
        run(f"ip -netns {host} address add 192.0.2.{number}/24 dev eth0")
        run(f"ip -netns {host} link set eth0 up")
        run(f"ip -netns {host} link set lo up")
        lose(host, 20)
    yield
    for host in FIELD_ROBOTS:
        run(f"ip netns delete {host}")
    run("ip link delete field")


def test_robots_survive_loss_and_a_partition(hosts, spawn, connect, tmp_path):
    client = connect()
    reports = client.record(Report, "/muster/reports", REPEATED)
    spawn("muster-ros", "planner", FIELD)
    spawn("muster-ros", "monitor", FIELD)
    for row, robot in enumerate(FIELD_ROBOTS):
        inside = ("ip", "netns", "exec", robot)
        spawn(*inside, sys.executable, HERE / "base.py", robot, 1, 5 - 2 * row)
        spawn(*inside, "muster-ros", "robot", FIELD, robot, "--state-dir", tmp_path / robot)
    client.step(1)

    # A request during the partition is answered, and the status names who missed it.
    run("ip link set cat nomaster")
    cut = client.progress[-1].step
    answer = client.ask(id="during", block=["r0c0"], best_effort=True)
    assert answer.accepted, answer.reason
    client.until("word of the lost robot", lambda: "cat" in client.status[-1].astray)
    assert "cat" in client.status[-1].unconfirmed and "cat" in client.status[-1].uncovered
    healed = client.step(max(cut + 5, answer.switch_step + 1)).step
    run("ip link set cat master field")

    client.finish()
    for robot in FIELD_ROBOTS:
        client.until(
            f"last report of {robot}", lambda robot=robot: any(r.agent == robot and len(r.steps) == 15 for r in reports)
        )
        steps = max((r.steps for r in reports if r.agent == robot), key=len)
        assert steps[-1].revision == answer.revision and steps[-1].state != "r0c0"
        # On a loaded machine the base can stall, and a step without a fresh pose has no decision.
        assert sum(bool(step.action) for step in steps) >= 10
        columns = {step.state[-1] for step in steps[cut : healed + 1] if step.state}
        assert len(columns) == 2, f"{robot} stopped crossing the yard"
    client.until("full history", lambda: client.progress[-1].assumed_states == 0)
    assert "packets 0 " not in run("ip netns exec ant nft list ruleset"), "no packet was lost"
