"""Robots on hosts of their own, on the real clock, over a network that loses packets and splits."""

import json
import sys

import pytest
from harness import FIELD, FIELD_ROBOTS, HERE
from network import lose, run, subnet


@pytest.fixture
def hosts(monkeypatch):
    """Join one network namespace per robot to a bridge in this one, which is the base station's."""
    with subnet(monkeypatch, FIELD_ROBOTS):
        for host in FIELD_ROBOTS:
            lose(host, 20)
        yield


def steps_on_disk(folder, robot):
    """Return an executor's own record of its steps. The client is on loopback only, so it cannot hear them."""
    return json.loads((folder / f"executor-{robot}-steps.json").read_text())["state"]["steps"]


def test_robots_survive_loss_and_a_partition(hosts, spawn, connect, tmp_path):
    # muster-ros brings its own; the bases are given it as docs/deployment.md says.
    profile = HERE.parent / "config" / "fastdds.xml"
    client = connect()
    spawn("muster-ros", "planner", FIELD)
    spawn("muster-ros", "monitor", FIELD)
    for row, robot in enumerate(FIELD_ROBOTS):
        inside = ("ip", "netns", "exec", robot)
        spawn(
            *inside,
            "env",
            f"FASTRTPS_DEFAULT_PROFILES_FILE={profile}",
            sys.executable,
            HERE / "base.py",
            robot,
            1,
            5 - 2 * row,
        )
        spawn(*inside, "muster-ros", "robot", FIELD, robot, "--state-dir", tmp_path / robot)
    client.step(1)

    # A request during the partition is answered, and the status names who missed it.
    lose("cat", 100)
    cut = client.progress[-1].step
    answer = client.ask(id="during", block=["r0c0"], best_effort=True)
    assert answer.accepted, answer.reason
    client.until("word of the lost robot", lambda: client.status and "cat" in client.status[-1].astray)
    assert "cat" in client.status[-1].unconfirmed and "cat" in client.status[-1].uncovered
    # Six steps outlast Fast DDS's default lease.
    healed = client.step(max(cut + 6, answer.switch_step + 1)).step
    lose("cat", 20)

    client.finish()
    client.until("full history", lambda: client.progress[-1].assumed_states == 0)
    for robot in FIELD_ROBOTS:
        steps = steps_on_disk(tmp_path / robot, robot)
        assert len(steps) == 15
        assert steps[-1]["revision"] == answer.revision and steps[-1]["state"] != "r0c0"
        # On a loaded machine the base can stall, and a step without a fresh pose has no decision.
        assert sum(bool(step["action"]) for step in steps) >= 10
        columns = {step["state"][-1] for step in steps[cut : healed + 1] if step["state"]}
        assert len(columns) == 2, f"{robot} stopped crossing the yard"
    assert "packets 0 " not in run("ip netns exec ant nft list ruleset"), "no packet was lost"
