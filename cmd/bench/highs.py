"""Solve an MPS file with HiGHS on one thread, and print the outcome as a line of JSON.

Usage: highs.py FILE METHOD CPU_SECONDS

The limit and the time are CPU seconds of the solve alone, so that neither reading the file nor waiting for a core
counts against HiGHS. Crossover is off: policies can be read from any optimal point.
"""

import json
import os
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import highspy  # noqa: E402


def main() -> None:
    """Solve, or stop at the limit."""
    path, method, limit = sys.argv[1], sys.argv[2], float(sys.argv[3])
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "solver": method, "run_crossover": "off"}.items():
        if highs.setOptionValue(option, value) == highspy.HighsStatus.kError:
            sys.exit(f"HiGHS refuses {option} = {value}")
    if highs.readModel(path) == highspy.HighsStatus.kError:
        sys.exit(f"HiGHS cannot read {path}")
    outcome = {"version": highs.version(), "variables": highs.getNumCol(), "status": "time-out"}

    began, done = time.process_time(), False
    highs.startSolve()
    while not done and time.process_time() - began < limit:
        done, _ = highs.wait(0.1)
    outcome["seconds"] = time.process_time() - began
    if done:
        outcome["status"] = highs.modelStatusToString(highs.getModelStatus())
        outcome["reward"] = -highs.getObjectiveValue()
    print("\n" + json.dumps(outcome), flush=True)
    os._exit(0)  # a solve that ran out of time is still going


if __name__ == "__main__":
    main()
