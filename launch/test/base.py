"""base.py NAME X Y: stands in for a robot's hardware and localization, on the real clock.

It obeys cmd_vel, and publishes noisy odometry in a frame of its own together
with the transform from the map to that frame.
"""

import cmath
import contextlib
import random
import sys
import time

import rclpy
from geometry_msgs.msg import Quaternion, TransformStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from tf2_msgs.msg import TFMessage

PERIOD = 0.05
WATCHDOG = 0.5  # seconds without a command before it stops
NOISE = 0.005  # metres
FRAME_YAW = 1.0  # of the odometry frame in the map


def rotation(yaw: float) -> Quaternion:
    half = cmath.rect(1, yaw / 2)
    return Quaternion(z=half.imag, w=half.real)


class Base:
    """A differential drive that starts at the origin of its odometry frame."""

    def __init__(self, name: str, x: float, y: float) -> None:
        self.node = rclpy.create_node("base", namespace=name)
        self.frame, self.noise = f"{name}/odom", random.Random(name)
        self.position, self.heading, self.moved = 0j, 0.0, time.monotonic()
        self.command, self.commanded = Twist(), 0.0
        self.odom = self.node.create_publisher(Odometry, "odom", qos_profile_sensor_data)
        self.node.create_subscription(Twist, "cmd_vel", self.obey, 10)
        self.node.create_timer(PERIOD, self.move)

        transform = TransformStamped(child_frame_id=self.frame)
        transform.header.frame_id, transform.transform.rotation = "map", rotation(FRAME_YAW)
        transform.transform.translation.x, transform.transform.translation.y = x, y
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.node.create_publisher(TFMessage, "/tf_static", latched).publish(TFMessage(transforms=[transform]))

    def obey(self, command: Twist) -> None:
        self.command, self.commanded = command, time.monotonic()

    def move(self) -> None:
        now = time.monotonic()
        elapsed, self.moved = min(now - self.moved, WATCHDOG), now
        if now - self.commanded > WATCHDOG:
            self.command = Twist()
        self.heading += self.command.angular.z * elapsed
        self.position += cmath.rect(self.command.linear.x * elapsed, self.heading)

        odom = Odometry()
        odom.header.stamp, odom.header.frame_id = self.node.get_clock().now().to_msg(), self.frame
        odom.pose.pose.position.x = self.noise.gauss(self.position.real, NOISE)
        odom.pose.pose.position.y = self.noise.gauss(self.position.imag, NOISE)
        odom.pose.pose.orientation, odom.twist.twist = rotation(self.heading), self.command
        self.odom.publish(odom)


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Base(sys.argv[1], float(sys.argv[2]), float(sys.argv[3])).node)
