"""What the system tests share: processes under test, and an rclpy client that watches them."""

from __future__ import annotations

import signal
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import rclpy
from muster_msgs.msg import Progress, ReplanRequest, ReplanResult, Status
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

T = TypeVar("T")

HERE = Path(__file__).parent
FIELD = HERE / "field.yaml"
FIELD_ROBOTS = ["ant", "bee", "cat"]

# Only a test that fails waits this long, so it is generous to a loaded machine.
PATIENCE = 90.0

DEFAULT = QoSProfile(depth=100)
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
SAMPLED = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class Process:
    """A program whose output goes to files."""

    def __init__(self, command: list[str], stem: Path) -> None:
        self.command, self._out, self._err = command, stem.with_suffix(".out"), stem.with_suffix(".err")
        with self._out.open("w") as out, self._err.open("w") as err:
            self._popen = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err)

    @property
    def output(self) -> str:
        return self._out.read_text()

    @property
    def log(self) -> str:
        return self._err.read_text()

    def exited(self) -> bool:
        return self._popen.poll() is not None

    def wait(self) -> int:
        return self._popen.wait(PATIENCE)

    def interrupt(self) -> int:
        self._popen.send_signal(signal.SIGINT)
        return self.wait()

    def kill(self) -> None:
        self._popen.kill()
        self.wait()


class Client:
    """An outside program, which knows the fleet only by its topics."""

    def __init__(self, root: str = "") -> None:
        self.root = root
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context)
        self.node = rclpy.create_node("client", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self.progress = self.record(Progress, f"{root}/muster/progress", LATCHED)
        self.status = self.record(Status, f"{root}/muster/status", LATCHED)
        self.results = self.record(ReplanResult, f"{root}/muster/replan_result")
        self.requests = self.node.create_publisher(ReplanRequest, f"{root}/muster/replan", DEFAULT)

    def close(self) -> None:
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context)

    def record(self, kind: type, topic: str, qos: QoSProfile = DEFAULT) -> list[Any]:
        """Return a list that grows with a topic's messages."""
        messages: list[Any] = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def until(self, what: str, condition: Callable[[], T]) -> T:
        """Receive messages until the condition gives something true, and return that."""
        deadline = time.monotonic() + PATIENCE
        while not (found := condition()):
            if time.monotonic() > deadline:
                raise TimeoutError(f"no {what}; last status: {self.status[-1].summary if self.status else None}")
            self._executor.spin_once(timeout_sec=0.05)
        return found

    def step(self, step: int) -> Progress:
        """Wait for the monitor to reach a step."""
        self.until(f"step {step}", lambda: self.progress and self.progress[-1].step >= step)
        return self.progress[-1]

    def finish(self) -> Progress:
        """Wait for the monitor to say that the mission has ended."""
        self.until("end of the mission", lambda: self.progress and self.progress[-1].finished)
        return self.progress[-1]

    def ask(self, **fields: object) -> ReplanResult:
        """Send a request until it is answered, as a user on a poor network would."""
        request, heard = ReplanRequest(**fields), len(self.results)
        self.requests.publish(request)
        repeat = self.node.create_timer(2.0, lambda: self.requests.publish(request))
        answers = self.until(f"answer to {request.id}", lambda: [r for r in self.results[heard:] if r.id == request.id])
        self.node.destroy_timer(repeat)
        return answers[0]

    def positions(self, agents: list[str]) -> dict[str, tuple[float, float]]:
        """Return where each robot's odometry puts it now."""
        found: dict[str, tuple[float, float]] = {}

        def listen(agent: str) -> object:
            def note(odom: Odometry) -> None:
                found[agent] = (odom.pose.pose.position.x, odom.pose.pose.position.y)

            return self.node.create_subscription(Odometry, f"{self.root}/{agent}/odom", note, SAMPLED)

        subscriptions = [listen(agent) for agent in agents]
        self.until("odometry of every robot", lambda: len(found) == len(agents))
        for subscription in subscriptions:
            self.node.destroy_subscription(subscription)
        return found

    def nodes(self) -> set[str]:
        """Return the full name of every node in the graph."""
        return {f"{space.rstrip('/')}/{name}" for name, space in self.node.get_node_names_and_namespaces()}


def area_at(x: float, y: float, rows: int, cell: float) -> str:
    """Name the area that holds a point of the map frame."""
    return f"r{rows - 1 - int(y // cell)}c{int(x // cell)}"
