"""Check chains from `muster export --format prism` with Storm, and print a line of JSON for each.

Usage: storm.py FILE...
"""

import json
import sys
import time
from importlib.metadata import version
from typing import Any

import stormpy

PROPERTY = 'P=? [ F "held" ]'


def check(path: str) -> dict[str, Any]:
    """Return the probability that the task holds, and the seconds that each stage took."""
    began = time.perf_counter()
    program = stormpy.parse_prism_program(path)
    properties = stormpy.parse_properties(PROPERTY, program)
    parsed = time.perf_counter()
    model = stormpy.build_model(program, properties)
    built = time.perf_counter()
    result = stormpy.model_checking(model, properties[0], only_initial_states=True)
    checked = time.perf_counter()
    return {
        "version": version("stormpy"),
        "probability": result.get_value(model.initial_states[0]),
        "states": model.nr_states,
        "deadlocks": model.labeling.get_states("deadlock").get_number_of_set_bits(),
        "parse": parsed - began,
        "build": built - parsed,
        "check": checked - built,
    }


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        print(json.dumps(check(argument)), flush=True)
