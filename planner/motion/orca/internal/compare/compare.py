"""Compare muster's ORCA with RVO2 (PyPI pyrvo): the same input, one thread each.

Usage: compare.py GO_PROGRAM OUTPUT.json

pyrvo's wheel is built without OpenMP, so one thread is the only equal count.
"""

import json
import math
import os
import random
import subprocess
import sys
import time
from typing import Any

import pyrvo  # type: ignore[import-not-found, import-untyped, unused-ignore]

# Powers of two and their sums, which single and double precision hold alike.
RADIUS, MAX_SPEED, HORIZON, SIGHT, DT = 0.25, 1.0, 2.0, 4.0, 0.125
MAX_NEIGHBORS = 10
WARM_UP, STEPS, ROUNDS = 8, 10, 5
# Metres between agents at the start. In the dense crowd many have no safe velocity.
PITCHES = {"open": 2.0, "dense": 0.75}
# m/s. RVO2 works in single precision, which nearly parallel half-planes magnify.
TOLERANCE = 1e-3


def crowd(agents: int, pitch: float) -> Any:
    """Return a seeded crowd, each agent heading its own way, already under way."""
    rng, side = random.Random(agents), math.ceil(math.sqrt(agents))
    sim = pyrvo.RVOSimulator(DT, SIGHT, MAX_NEIGHBORS, HORIZON, HORIZON, RADIUS, MAX_SPEED)
    for i in range(agents):
        cell = (i % side, i // side)
        sim.add_agent(tuple((c - side / 2 + rng.uniform(-0.15, 0.15)) * pitch for c in cell))
        angle = rng.uniform(0, math.tau)
        sim.set_agent_pref_velocity(i, (math.cos(angle), math.sin(angle)))
    for _ in range(WARM_UP):
        sim.do_step()
    return sim


def step_muster(program: str, sim: Any) -> Any:
    """Run muster's ORCA from the state that sim is in."""
    getters = {
        "Position": sim.get_agent_position,
        "Velocity": sim.get_agent_velocity,
        "Preferred": sim.get_agent_pref_velocity,
    }
    request = {
        "Agents": [
            {key: {"X": get(i).x, "Y": get(i).y} for key, get in getters.items()} for i in range(sim.get_num_agents())
        ],
        "Radius": RADIUS,
        "MaxSpeed": MAX_SPEED,
        "Horizon": HORIZON,
        "Sight": SIGHT,
        "MaxNeighbors": MAX_NEIGHBORS,
        "Dt": DT,
        "Steps": STEPS,
    }
    env = {**os.environ, "GOMAXPROCS": "1"}
    return json.loads(subprocess.check_output([program], input=json.dumps(request), text=True, env=env))


def compare(program: str, agents: int, density: str) -> dict[str, Any]:
    """Step both from the same states, in turn, and take the median of each."""
    sim = crowd(agents, PITCHES[density])
    errors, ours, theirs = [], [], []
    for _ in range(ROUNDS):
        answer = step_muster(program, sim)
        ours.append(answer["Seconds"])
        sim.do_step()
        for i, v in enumerate(answer["Velocities"]):
            w = sim.get_agent_velocity(i)
            errors.append(math.hypot(v["X"] - w.x, v["Y"] - w.y))
        began = time.perf_counter()
        for _ in range(STEPS):
            sim.do_step()
        theirs.append((time.perf_counter() - began) / STEPS)
    return {
        "agents": agents,
        "crowd": density,
        "muster_ms": 1e3 * sorted(ours)[ROUNDS // 2],
        "rvo2_ms": 1e3 * sorted(theirs)[ROUNDS // 2],
        "velocities": len(errors),
        "differing": sum(e > TOLERANCE for e in errors),
        "median_difference": sorted(errors)[len(errors) // 2],
        "largest_difference": max(errors),
    }


def main() -> None:
    """Print the table and write its figures."""
    program, output = sys.argv[1:]
    rows = [compare(program, agents, density) for agents in (1_000, 10_000) for density in PITCHES]
    print(f"| agents | crowd | muster, ms | RVO2, ms | ratio | differ by over {TOLERANCE} m/s | median, largest |")
    print("| --- " * 7 + "|")
    for r in rows:
        print(
            f"| {r['agents']:,} | {r['crowd']} | {r['muster_ms']:.2f} | {r['rvo2_ms']:.2f} "
            f"| {r['rvo2_ms'] / r['muster_ms']:.2f} | {r['differing']} of {r['velocities']:,} "
            f"| {r['median_difference']:.0e}, {r['largest_difference']:.0e} |"
        )
    with open(output, "w", encoding="utf-8") as file:
        json.dump(rows, file, indent=1)


if __name__ == "__main__":
    main()
