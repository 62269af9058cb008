"""Fixtures of the system tests, which run under bin/ros-env and launch/scripts/isolated."""

import itertools

import pytest
from harness import Client, Process

DOMAINS = itertools.count(1)


@pytest.fixture(autouse=True, scope="session")
def loopback_only(tmp_path_factory):
    """Make the first client before any test adds a network.

    Fast DDS in this process keeps to the interfaces of that moment, even after one is deleted.
    """
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
        patch.setenv("ROS_HOME", str(tmp_path_factory.mktemp("ros")))
        Client().close()


@pytest.fixture(autouse=True)
def environment(monkeypatch, tmp_path):
    """Give each test a DDS domain on loopback, and a folder for logs and state."""
    monkeypatch.setenv("ROS_DOMAIN_ID", str(next(DOMAINS)))
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    monkeypatch.setenv("GZ_IP", "127.0.0.1")
    monkeypatch.setenv("IGN_IP", "127.0.0.1")


@pytest.fixture
def spawn(tmp_path):
    """Start programs that end with the test; pytest shows their logs if it fails."""
    processes = []

    def start(*command):
        processes.append(Process([str(word) for word in command], tmp_path / f"process{len(processes)}"))
        return processes[-1]

    yield start
    for process in processes:
        process.interrupt()
        print("$", *process.command, "\n", process.output[-4000:], process.log[-4000:])


@pytest.fixture
def connect():
    """Make clients, for a fleet in a given namespace."""
    clients = []

    def make(root=""):
        clients.append(Client(root))
        return clients[-1]

    yield make
    for client in clients:
        client.close()


@pytest.fixture
def client(connect):
    return connect()
