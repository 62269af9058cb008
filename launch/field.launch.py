"""One robot in the field: its executor and, unless Nav2 follows the goals, its driver."""

import time

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.events.process import ProcessExited
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

REQUIRED = {
    "mission": "the mission file that the base station has too, or the name of a built-in example",
    "robot": "this robot's name in the mission",
}
# Whichever of these is left empty keeps its default, or the value in params_file.
FLAGS = {
    "driver": "false leaves the driving to whatever follows goal_pose, such as Nav2",
    "stamped": "true sends TwistStamped in place of Twist",
    "aligned": "true takes the odometry frame to be the map frame",
    "state_dir": "where the robot keeps its plan",
    "use_sim_time": "true takes the time from /clock",
}
TOPICS = {
    "cmd_vel": "topic of the base's velocity, in place of /ROBOT/cmd_vel",
    "goal_pose": "topic of the goals, in place of /ROBOT/goal_pose",
}
OTHERS = {"params_file": "a ROS 2 parameter file", "namespace": "namespace of the whole fleet"}

# muster-ros ends with this status after an error, and finds bad input within these seconds.
ERROR, STARTUP = 2, 10.0
LAUNCHED = time.monotonic()


def end_on_bad_input(event: ProcessExited, context: LaunchContext) -> None:
    """Fail the launch if the robot cannot even start, since starting it again would not help."""
    if event.returncode == ERROR and time.monotonic() - LAUNCHED < STARTUP and not context.is_shutdown:
        raise RuntimeError("muster-ros could not start; its reason is above")


def robot(context: LaunchContext) -> list[Node]:
    """Describe the robot's process, which starts again if it dies."""
    given = {name: value for name, value in context.launch_configurations.items() if value}
    flags = [f"--{name.replace('_', '-')}={given[name]}" for name in FLAGS if name in given]
    node = Node(
        package="muster",
        executable="muster-ros",
        namespace=given.get("namespace"),
        arguments=["robot", given["mission"], given["robot"], *flags],
        parameters=[given["params_file"]] if "params_file" in given else [],
        remappings=[(name, given[name]) for name in TOPICS if name in given],
        output="screen",
        respawn=True,
        respawn_delay=2.0,
        on_exit=end_on_bad_input,
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, then describe the robot."""
    required = [DeclareLaunchArgument(name, description=text) for name, text in REQUIRED.items()]
    optional = [
        DeclareLaunchArgument(name, default_value="", description=text)
        for name, text in (FLAGS | TOPICS | OTHERS).items()
    ]
    return LaunchDescription([*required, *optional, OpaqueFunction(function=robot)])
