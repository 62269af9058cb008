"""`muster-ros fleet`, as an outside program sees it."""

import collections
import json

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from harness import FIELD, FIELD_ROBOTS, LATCHED, SAMPLED, area_at
from muster_msgs.msg import Goal, NewRobot
from rcl_interfaces.msg import Log
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool
from visualization_msgs.msg import MarkerArray


def test_rescue_runs_to_its_end_and_leaves_a_blocked_area(spawn, client):
    goals = client.record(Goal, "/robot_00/goal")
    poses = client.record(PoseStamped, "/robot_00/goal_pose")
    markers = client.record(MarkerArray, "/muster/markers", SAMPLED)
    diagnostics = client.record(DiagnosticArray, "/diagnostics", SAMPLED)
    fleet = spawn("muster-ros", "fleet", "rescue", "--speed", 15, "--json")

    before = client.step(1)
    assert len(before.agents) == 50
    crowded = collections.Counter(before.states).most_common(1)[0][0]
    answer = client.ask(id="collapse", block=[crowded])
    assert answer.accepted, answer.reason
    assert answer.certificate.certified
    assert all(task.lower_bound >= task.required for task in answer.certificate.tasks)

    client.step(answer.switch_step + 2)
    areas = {area_at(x, y, rows=5, cell=4) for x, y in client.positions(before.agents).values()}
    assert crowded not in areas
    client.until("exit", fleet.exited)
    assert fleet.wait() == 0
    assert all(crowded not in p.states for p in client.progress if p.step >= answer.switch_step + 2)

    report = json.loads(fleet.output)
    assert report["finished"] and report["steps"] == 22 and report["collisions"] == 0
    assert report["moves"] > 100 and report["late_moves"] <= 0.02 * report["moves"]
    assert sum(task["state"] == "held" for task in report["tasks"]) >= 25

    actions = {(g.header.stamp.sec, g.header.stamp.nanosec): g.action for g in goals if g.step < 22}
    pairs = [(p, actions.get((p.header.stamp.sec, p.header.stamp.nanosec))) for p in poses]
    assert len(actions) >= 20 and all(pose.header.frame_id == "map" for pose in poses)
    assert all(area_at(p.pose.position.x, p.pose.position.y, 5, 4) == action for p, action in pairs if action)
    assert len(markers[-1].markers) >= 25 and diagnostics


def test_bad_and_repeated_requests_harm_nothing(spawn, client):
    fleet = spawn("muster-ros", "fleet", FIELD)
    client.step(0)
    unknown = client.ask(id="unknown", block=["r9c9"])
    assert not unknown.accepted and "r9c9" in unknown.reason
    assert not client.ask(id="huge", block=["r0c0"] * 300_000).accepted
    assert not client.ask(id="impossible", block=["r0c1", "r1c1", "r2c1"]).accepted

    client.requests.publish(b"\x00\x01\x00\x00\xff\xff\xff\x7fnot a request")
    client.until("complaint", lambda: "malformed muster_msgs/msg/ReplanRequest" in fleet.log)

    first = client.ask(id="once", block=["r0c1"])
    assert first.accepted and first.revision == 2, first.reason
    assert client.ask(id="once", block=["r0c1"]) == first
    assert fleet.interrupt() == 0


def test_a_request_adds_and_removes_robots(spawn, client):
    spawn("muster-ros", "fleet", FIELD, "--speed", 2)
    client.step(0)
    dog = NewRobot(name="dog", start="r1c1", neighbors=["bee"])
    answer = client.ask(id="swap", add_robots=[dog], remove_robots=["cat"])
    assert answer.accepted, answer.reason
    assert {task.agent for task in answer.certificate.tasks} == {"ant", "bee", "dog"}
    commands = client.record(Twist, "/dog/cmd_vel")
    client.until("movement of the new robot", lambda: any(command.linear.x > 0 for command in commands))


def test_without_a_driver_there_are_goals_and_no_commands(spawn, client):
    goals = client.record(PoseStamped, "/ant/goal_pose", LATCHED)
    spawn("muster-ros", "fleet", FIELD, "--driver=false")
    client.until("goal", lambda: goals and "/ant/executor" in client.nodes())
    assert client.node.count_publishers("/ant/cmd_vel") == 0


def test_ros_arguments_and_sigint(spawn, connect, tmp_path):
    parameters = tmp_path / "parameters.yaml"
    parameters.write_text("/site/ant/driver: {ros__parameters: {stamped: true}}\n/**: {ros__parameters: {sped: 2}}")
    client = connect("/site")
    commands = client.record(TwistStamped, "/base/velocity")
    clock = client.record(Clock, "/clock", SAMPLED)
    log = client.record(Log, "/rosout", LATCHED)
    fleet = spawn(
        *("muster-ros", "fleet", FIELD, "--ros-args", "--params-file", parameters, "-p", "speed:=2"),
        *("-r", "__ns:=/site", "-r", "planner:__node:=chief", "-r", "/site/ant/cmd_vel:=/base/velocity"),
    )
    wanted = {"/site/muster/chief", "/site/muster/monitor", "/site/ant/driver", "/site/cat/executor"}
    client.until("renamed nodes", lambda: wanted <= client.nodes())
    client.until("log of the planner", lambda: any(line.name == "site.muster.chief" for line in log))
    client.until("movement", lambda: clock and commands and commands[-1].twist.linear.x > 0.1)
    assert "unknown parameter name=sped" in fleet.log
    assert commands[-1].header.stamp.sec < 1000, "stamps are not in simulated time"

    assert fleet.interrupt() == 0
    client.until("zero velocity", lambda: commands[-1].twist == Twist())


def test_emergency_stop(spawn, client):
    commands = {robot: client.record(Twist, f"/{robot}/cmd_vel") for robot in FIELD_ROBOTS}
    stop = client.node.create_publisher(Bool, "/muster/emergency_stop", LATCHED)
    stop.publish(Bool(data=True))
    spawn("muster-ros", "fleet", FIELD, "--speed", 3)
    client.step(1)
    held = client.positions(FIELD_ROBOTS)
    client.step(client.progress[-1].step + 4)
    assert client.positions(FIELD_ROBOTS) == held

    stop.publish(Bool(data=False))
    client.until("movement", lambda: any(sent and sent[-1].linear.x > 0 for sent in commands.values()))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["fleet", "no-such-mission"], "no-such-mission"),
        (["fleet", "pair", "--sim", "webots"], "builtin or gazebo"),
        (["fleet", "pair", "--speed", "0"], "positive"),
        (["fleet", "pair", "--ros-args", "-p", "speed:=fast"], "parameter speed"),
        (["fleet", "pair", "--ros-args", "--params-file", "missing.yaml"], "missing.yaml"),
        (["robot", "pair"], "usage"),
    ],
)
def test_bad_usage(spawn, arguments, complaint):
    process = spawn("muster-ros", *arguments)
    assert process.wait() == 2
    assert complaint in process.log
