"""The launch files under `ros2 launch`, and a request from `ros2 topic pub`.

These need a full ROS 2 install, so pytest does not collect them by itself:
`make test-ros-launch` runs them.
"""

import os
import re
import signal

from geometry_msgs.msg import TwistStamped
from harness import FIELD, FIELD_ROBOTS


def launch(spawn, file, **arguments):
    return spawn("ros2", "launch", "muster", file, *[f"{name}:={value}" for name, value in arguments.items()])


def test_rescue_launch_and_topic_pub(spawn, client):
    fleet = launch(spawn, "rescue.launch.py", sim="builtin", seed=7, speed=10)
    assert len(client.step(0).agents) == 50
    client.until("a driver per robot", lambda: sum(name.endswith("/driver") for name in client.nodes()) == 50)
    request = "{id: collapse, block: [r1c2], relabel: [{area: r2c2, labels: [red]}], reward: [{area: r2c2, reward: 1}]}"
    pub = spawn("ros2", "topic", "pub", "--once", "-w", 1, "/muster/replan", "muster_msgs/msg/ReplanRequest", request)
    answer = client.until("answer", lambda: client.results)[0]
    assert pub.wait() == 0 and answer.id == "collapse" and answer.accepted, answer.reason
    assert "r1c2" not in client.finish().states
    assert fleet.wait() == 0 and "process has finished cleanly" in fleet.output


def test_rescue_launch_fails_if_the_fleet_does(spawn):
    fleet = launch(spawn, "rescue.launch.py", mission="no-such-mission")
    assert fleet.wait() == 1 and "no-such-mission: no such file" in fleet.output


def test_rescue_launch_ends_cleanly_when_interrupted(spawn, client):
    fleet = launch(spawn, "rescue.launch.py", mission=FIELD, sim="builtin")
    client.step(0)
    assert fleet.interrupt() == 0 and "process has finished cleanly" in fleet.output


def test_planner_and_field_launch_fail_on_bad_input(spawn):
    station = launch(spawn, "planner.launch.py", mission="no-such-mission")
    robot = launch(spawn, "field.launch.py", mission="no-such-mission", robot="ant")
    for process in station, robot:
        assert process.wait() == 1 and "no-such-mission: no such file" in process.output


def test_field_launch_starts_a_killed_robot_again(spawn, client):
    robot = launch(spawn, "field.launch.py", mission=FIELD, robot="ant")

    def processes():
        return re.findall(r"process started with pid \[(\d+)\]", robot.output)

    os.kill(int(client.until("process", processes)[0]), signal.SIGKILL)
    client.until("second process", lambda: len(processes()) == 2)
    assert not robot.exited()


def test_planner_and_field_launch(spawn, connect, tmp_path):
    parameters = tmp_path / "parameters.yaml"
    parameters.write_text("/**: {ros__parameters: {stamped: true}}")
    common = {"mission": FIELD, "namespace": "/site", "use_sim_time": "true", "params_file": parameters}
    client = connect("/site")
    commands = client.record(TwistStamped, "/ant_base")
    spawn(
        "muster-ros",
        "simulator",
        FIELD,
        "--speed=2",
        "--stamped",
        "--ros-args",
        "-r",
        "__ns:=/site",
        "-r",
        "/site/ant/cmd_vel:=/ant_base",
    )
    launches = [launch(spawn, "planner.launch.py", seed=3, **common)]
    for robot in FIELD_ROBOTS:
        own = {"cmd_vel": "/ant_base"} if robot == "ant" else {}
        launches.append(launch(spawn, "field.launch.py", robot=robot, **own, **common))

    end = client.finish()
    assert end.moves >= 15 and [task.state for task in end.tasks] == ["held"] * 3
    assert any(command.twist.linear.x > 0 for command in commands)
    for process in launches:
        assert process.interrupt() == 0 and "process has finished cleanly" in process.output
