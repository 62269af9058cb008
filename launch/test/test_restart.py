"""One process per role and robot, on simulated time, killed in the middle of a mission."""

from harness import FIELD, FIELD_ROBOTS, LATCHED
from muster_msgs.msg import Goal, Report


def test_planner_and_executors_are_killed_and_carry_on(spawn, client, tmp_path):
    def role(*words):
        state = tmp_path / "-".join(words)
        return spawn(
            "muster-ros", words[0], FIELD, *words[1:], "--state-dir", state, "--ros-args", "-p", "use_sim_time:=true"
        )

    goals = {robot: client.record(Goal, f"/{robot}/goal", LATCHED) for robot in FIELD_ROBOTS}
    reports = client.record(Report, "/muster/reports")
    spawn("muster-ros", "simulator", FIELD, "--speed", 2)
    planner = role("planner")
    role("monitor")
    # The policies are latched before any executor exists.
    client.until("plan", lambda: client.status and client.status[-1].phase == "waiting")
    ant = role("robot", "ant")
    others = role("robots", "bee", "cat")
    run = client.step(1).run
    client.until("a goal of every robot", lambda: all(goals.values()))

    # With the planner gone, a restarted executor has only its disk.
    planner.kill()
    ant.kill()
    lost = client.step(client.progress[-1].step + 1).step
    role("robot", "ant")
    client.until("goal after the restart", lambda: goals["ant"][-1].step > lost)
    others.kill()
    role("robots", "bee", "cat")

    planner = role("planner")
    answer = client.ask(id="after", block=["r0c0"], best_effort=True)
    assert answer.accepted and answer.revision == 2, answer.reason
    assert "picking up the running mission" in planner.log

    end = client.finish()
    assert end.run == run and end.step == 14 and end.revision == 2
    assert "r0c0" not in end.states
    for robot, heard in goals.items():
        client.until(
            f"last report of {robot}", lambda robot=robot: any(r.agent == robot and len(r.steps) == 15 for r in reports)
        )
        steps = [r for r in reports if r.agent == robot][-1].steps
        assert steps[-1].revision == 2
        # Each goal is the one on record for its step: none was drawn twice, or at the wrong time.
        assert all(goal.action == steps[goal.step].action for goal in heard)
        assert len({goal.deadline.sec - 4 * goal.step for goal in heard}) == 1
        assert len({goal.step for goal in heard}) >= 10
