"""Planning on workers that each have a network namespace of their own."""

import re
import time

import pytest
from harness import FIELD, PATIENCE
from network import lose, run, subnet

WORKERS = ["oak", "elm", "yew"]
ADMM = ["--method", "local-lp", "--solver", "admm"]
# Where no worker is to be lost, slow discovery must not pass for that.
PATIENT = ["--worker-timeout", "30s"]


@pytest.fixture
def workers(monkeypatch, spawn):
    with subnet(monkeypatch, WORKERS):
        started = {name: spawn("ip", "netns", "exec", name, "muster-ros", "worker", name) for name in WORKERS}
        for worker in started.values():
            logs(worker, "waiting for a planner")
        yield started
        for worker in started.values():
            worker.interrupt()


def logs(process, text):
    deadline = time.monotonic() + PATIENCE
    while text not in process.log:
        assert time.monotonic() < deadline and (not process.exited() or text in process.log), f"no {text!r}"
        time.sleep(0.01)


def test_workers_make_the_plan_of_one_process_even_if_one_dies(workers, spawn, tmp_path):
    alone, shared = tmp_path / "alone.plan", tmp_path / "shared.plan"

    def compare(*arguments, victim=None):
        status = spawn("muster", "plan", *arguments, "-o", alone).wait()
        shared.unlink(missing_ok=True)
        flags = ["--workers", ",".join(WORKERS), *([] if victim else PATIENT)]
        planner = spawn("muster-ros", "plan", *arguments, *flags, "-o", shared)
        if victim:
            logs(planner, "admm: iteration 1,")
            workers[victim].kill()
        assert planner.wait() == status
        assert shared.read_bytes() == alone.read_bytes()
        assert f"workers: {2 if victim else 3}," in planner.output
        return planner

    compare("rescue")
    compare("squad", *ADMM)
    lose("elm", 10)
    compare("rescue", "--seed", 2)
    run("ip netns exec elm nft flush ruleset")

    # It never converges, so it is far from done when the worker dies.
    planner = compare("squad", *ADMM, "--gamma", 1e-300, "--iterations", 1000, victim="elm")
    assert 'lost the worker "elm"' in planner.log

    # With nobody to take over there is an error, and no plan.
    shared.unlink()
    planner = spawn("muster-ros", "plan", "squad", "--time-limit", "1h", "--workers", "oak", *PATIENT, "-o", shared)
    logs(planner, "reward")
    workers["oak"].interrupt()
    assert planner.wait() == 2
    assert 'no worker is left to plan: lost the worker "oak"' in planner.log
    assert not shared.exists()
    rewards = [float(reward) for reward in re.findall(r"^reward (\S+),", planner.log, re.MULTILINE)]
    assert max(rewards) < 24.52, "no policies earn that, so it comes from half an answer"


def test_a_fleet_plans_and_replans_on_workers(workers, spawn, connect):
    client = connect()
    fleet = spawn("muster-ros", "fleet", FIELD, "--stay", "--workers", ",".join(WORKERS), *PATIENT)
    client.step(0)
    answer = client.ask(id="moved", block=["r0c0"], best_effort=True)
    assert answer.accepted, answer.reason
    assert all(worker.log.count("working for a planner") >= 2 for worker in workers.values())

    for worker in workers.values():
        worker.interrupt()
    refusal = client.ask(id="alone", unblock=["r0c0"])
    assert not refusal.accepted and "no worker is left" in refusal.reason
    assert not fleet.exited()
