"""muster-ros view joins a fleet that is under way, follows it, and replans as its page would."""

import json
import re
from urllib.request import ProxyHandler, Request, build_opener

from harness import FIELD, FIELD_ROBOTS, PATIENCE


def test_view_attaches_late_and_replans(spawn, client, tmp_path):
    spawn("muster-ros", "fleet", FIELD, "--speed", 2)
    client.until("planner", lambda: client.status)
    view = spawn("muster-ros", "view", "--record", tmp_path / "run.jsonl", "--html", tmp_path / "run.html")
    address = client.until("address", lambda: re.search(r"(http://127\.0\.0\.1:\d+)/\w+/", view.log))
    fetch = build_opener(ProxyHandler({})).open

    with fetch(address[0] + "recording", timeout=PATIENCE) as stream:
        lines = [stream.readline() for _ in range(3)]  # the header, the plan and a step
        command = Request(address[0] + "replan", b'{"block": ["r0c0"]}', {"Origin": address[1]})
        with fetch(command, timeout=PATIENCE) as reply:
            request = reply.read().decode()
        lines += stream.readlines()

    records = [json.loads(line) for line in lines]

    def all_of(kind):
        return [record[kind] for record in records if kind in record]

    assert [(a["id"], a["asked"], a["accepted"]) for a in all_of("answer")] == [(request, "Block r0c0", True)]
    plan, step = all_of("plan")[-1], all_of("step")[-1]
    assert [agent["name"] for agent in plan["agents"]] == FIELD_ROBOTS
    assert plan["states"][0]["blocked"] and step["number"] == 14 and all_of("end")
    assert all(agent["state"] != 0 for agent in step["agents"])
    assert any(all("rules" in agent and "goal" in agent for agent in s["agents"]) for s in all_of("step"))
    assert any("owes" in check for s in all_of("step") for check in s["checks"])
    assert -1 not in all_of("poses")[-1][2::3]

    assert view.interrupt() == 0
    assert (tmp_path / "run.jsonl").read_bytes() == b"".join(lines)
    assert view.output.strip().endswith("run.html") and (tmp_path / "run.html").stat().st_size > 0
