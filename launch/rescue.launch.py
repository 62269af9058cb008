"""A whole simulated fleet in one process: the 50-robot rescue, unless told otherwise."""

from launch.actions import DeclareLaunchArgument, Shutdown
from launch.conditions import IfCondition
from launch.events.process import ProcessExited
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare

ARGUMENTS = [
    ("mission", "rescue", "a mission file, or the name of a built-in example"),
    ("seed", "1", "seed of the planner and of the robots' random numbers"),
    ("simulator", "gazebo", "gazebo or builtin"),
    ("sim", LaunchConfiguration("simulator"), "short for simulator"),
    ("speed", "1", "simulated seconds in a real one"),
    ("gui", "true", "open Gazebo's window"),
    ("rviz", "false", "open RViz"),
    ("stay", "false", "keep running when the mission has ended"),
    ("namespace", "/", "namespace of the whole fleet"),
]
FLAGS = ["seed", "sim", "speed", "gui", "stay"]


def end_with_fleet(event: ProcessExited, context: LaunchContext) -> Shutdown | None:
    """End the launch, as a failure if the fleet failed: only an exception makes `ros2 launch` exit with 1."""
    if context.is_shutdown:
        return None
    if event.returncode != 0:
        raise RuntimeError(f"muster-ros ended with status {event.returncode}")
    return Shutdown(reason="the mission is over")


def generate_launch_description() -> LaunchDescription:
    """Describe the fleet's process, and RViz if it is wanted."""
    fleet = Node(
        package="muster",
        executable="muster-ros",
        namespace=LaunchConfiguration("namespace"),
        arguments=["fleet", LaunchConfiguration("mission"), *[[f"--{f}=", LaunchConfiguration(f)] for f in FLAGS]],
        output="screen",
        on_exit=end_with_fleet,
    )
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        namespace=LaunchConfiguration("namespace"),
        arguments=["-d", PathJoinSubstitution([FindPackageShare("muster"), "config", "muster.rviz"])],
        parameters=[{"use_sim_time": True}],
        condition=IfCondition(LaunchConfiguration("rviz")),
    )
    declared = [DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in ARGUMENTS]
    return LaunchDescription([*declared, fleet, rviz])
