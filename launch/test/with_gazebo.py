"""The whole rescue over ROS 2, in the Gazebo that is on the path. `make test-gazebo-ros` runs it."""

import json

from harness import area_at

BLOCKED = "r1c2"  # red, and ten robots start in it


def test_rescue_in_gazebo(spawn, client):
    # Gazebo does not wait for the nodes, so a speed above 1 is the harder test.
    fleet = spawn("muster-ros", "fleet", "rescue", "--sim", "gazebo", "--speed", 2, "--seed", 1, "--json")
    for step in range(7):
        agents = client.step(step).agents
    answer = client.ask(id="collapse", block=[BLOCKED])
    assert answer.accepted and answer.certificate.certified, answer.reason

    client.step(answer.switch_step + 2)
    assert BLOCKED not in {area_at(x, y, rows=5, cell=4) for x, y in client.positions(agents).values()}
    for step in range(answer.switch_step + 3, 23):
        assert BLOCKED not in client.step(step).states
    client.until("exit", fleet.exited)
    assert fleet.wait() == 0

    report = json.loads(fleet.output)
    pace = report["simulated_seconds"] / report["wall_seconds"]
    print({key: report[key] for key in ("collisions", "min_clearance", "late_moves", "moves")} | {"pace": pace})
    assert report["finished"] and report["certified"] and report["steps"] == 22 and len(agents) == 50
    # The physics keeps bodies from overlapping, so a touch is a clearance near zero.
    assert report["collisions"] == 0 and report["min_clearance"] >= 0.005
    assert report["moves"] >= 50 and report["late_moves"] <= 0.01 * report["moves"] and not report["slower_than_model"]
    assert pace >= 1
