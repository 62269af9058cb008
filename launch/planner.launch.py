"""The base station: the planner and the monitor."""

import time

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.events.process import ProcessExited
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare

# Whichever of these is left empty keeps its default, or the value in params_file.
SHARED_FLAGS = {
    "state_dir": "where the running mission is kept",
    "use_sim_time": "true takes the time from /clock",
}
PLANNER_FLAGS = {
    "plan": "a plan file to run, in place of planning",
    "seed": "seed of the planner",
    "start_timeout": "how long to wait for every robot before starting without some, such as 2m",
}
OTHERS = {
    "params_file": "a ROS 2 parameter file",
    "namespace": "namespace of the whole fleet",
    "rviz": "true opens RViz",
}

# muster-ros ends with this status after an error, and finds bad input within these seconds.
ERROR, STARTUP = 2, 10.0
LAUNCHED = time.monotonic()


def end_on_bad_input(event: ProcessExited, context: LaunchContext) -> None:
    """Fail the launch if a process cannot even start, since starting it again would not help."""
    if event.returncode == ERROR and time.monotonic() - LAUNCHED < STARTUP and not context.is_shutdown:
        raise RuntimeError("muster-ros could not start; its reason is above")


def station(context: LaunchContext) -> list[Node]:
    """Describe the two processes, which start again if they die, and RViz if it is wanted."""
    given = {name: value for name, value in context.launch_configurations.items() if value}

    def process(role: list[str], flags: dict[str, str]) -> Node:
        return Node(
            package="muster",
            executable="muster-ros",
            namespace=given.get("namespace"),
            arguments=[*role, *[f"--{name.replace('_', '-')}={given[name]}" for name in flags if name in given]],
            parameters=[given["params_file"]] if "params_file" in given else [],
            output="screen",
            respawn=True,
            respawn_delay=2.0,
            on_exit=end_on_bad_input,
        )

    nodes = [
        process(["planner", given["mission"]], SHARED_FLAGS | PLANNER_FLAGS),
        process(["monitor", given["mission"]], SHARED_FLAGS),
    ]
    if given.get("rviz", "").lower() in ("true", "1"):
        view = PathJoinSubstitution([FindPackageShare("muster"), "config", "muster.rviz"])
        nodes.append(
            Node(package="rviz2", executable="rviz2", namespace=given.get("namespace"), arguments=["-d", view])
        )
    return nodes


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, then describe the base station."""
    mission = DeclareLaunchArgument("mission", description="a mission file, or the name of a built-in example")
    optional = [
        DeclareLaunchArgument(name, default_value="", description=text)
        for name, text in (SHARED_FLAGS | PLANNER_FLAGS | OTHERS).items()
    ]
    return LaunchDescription([mission, *optional, OpaqueFunction(function=station)])
