"""Set auto beside scipy and codac on systems of equations: scripts/systems.py CASES.json

Run it with the environment's Python on a quiet machine, after `pip install ".[peers]"`. The file is
a list of cases, each with a name, formula, bounds, goal, its known points, and the error allowed,
within. Their formulas are run as Python, so give only a file that you trust.
"""

import json
import math
import multiprocessing
import os
import re
import statistics
import sys
import time
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc

import manypeaks

STARTS, PAVING_SECONDS = 300, 10
Case = dict[str, Any]


def residuals_as_python(case: Case) -> str:
    sides = (equation.partition("=") for equation in case["formula"].split(";"))
    return ", ".join(f"({left}) - ({right or 0})" for left, _, right in sides) + ","


def count_found(case: Case, points: Any) -> int:
    known = np.array(case["points"])
    gaps = np.abs(np.reshape(points, (-1, 1, known.shape[1])) - known)
    within = case["within"] * (np.abs(known) if case.get("relative") else 1)
    return int((gaps <= within).all(axis=2).any(axis=0).sum())


def ours(case: Case) -> tuple[float, int, bool]:
    began = time.perf_counter()
    found = manypeaks.find_optima(case["formula"], case["bounds"], goal="roots", rng=1)
    return time.perf_counter() - began, count_found(case, found.xl), bool(found.proved)


def multistart(case: Case) -> tuple[float, int]:
    text = residuals_as_python(case).replace("^", "**")
    of_floats = f"lambda {', '.join(case['bounds'])}: [{text}]"
    function = eval(f"lambda x, f={of_floats}: f(*x.tolist())", dict(vars(math)))
    low, high = np.array(list(case["bounds"].values()), float).T
    starts = qmc.scale(qmc.Sobol(len(low), rng=1).random(512)[:STARTS], low, high)
    began, ends = time.perf_counter(), []
    for start in starts:
        try:
            ends.append(least_squares(function, start, bounds=(low, high)).x)
        except (ValueError, ArithmeticError):
            continue
    return time.perf_counter() - began, count_found(case, ends)


def pave(case: Case, results: Any) -> None:
    """Down to boxes as wide as the allowed error. It only counts if they hold the known roots."""
    import codac  # Only in this process, as it changes how the processor rounds.

    x = codac.VectorVar(len(case["bounds"]))
    names = vars(codac) | {name: x[place] for place, name in enumerate(case["bounds"])}
    text = re.sub(r"\b(\w+)\^2\b", r"sqr(\1)", residuals_as_python(case))
    equations = list(eval(re.sub(r"\b(\w+)\^(\d+)", r"pow(\1, \2)", text), names))
    began = time.perf_counter()
    zero = codac.IntervalVector([[0, 0]] * len(equations))
    contractor = codac.CtcInverse(codac.AnalyticFunction([x], equations), zero)
    whole = codac.IntervalVector(list(case["bounds"].values()))
    paving = codac.pave(whole, contractor, case["within"])
    seconds = time.perf_counter() - began
    boxes = [each.inflate(case["within"]) for each in paving.boxes(codac.PavingOut.outer)]
    are_held = (any(box.contains(codac.Vector(root)) for box in boxes) for root in case["points"])
    results.put(seconds if all(are_held) else None)


def paving_seconds(case: Case) -> float | None:
    results: Any = multiprocessing.Queue()
    process = multiprocessing.Process(target=pave, args=(case, results))
    process.start()
    process.join(PAVING_SECONDS)
    process.kill()
    return results.get() if process.exitcode == 0 else None


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    cases = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    cases = [case for case in cases if case["goal"] == "roots"]
    ours(cases[0])  # Loads what it needs.
    print("system               roots | auto: s  found proved | scipy: s  found | codac: s")
    totals, ratios = np.zeros(6), []
    for case in cases:
        seconds, found, proved = ours(case)
        row = len(case["points"]), seconds, found, proved, *multistart(case)
        paved = paving_seconds(case)
        totals += row
        ratios += [seconds / paved] if proved and paved else []
        print(line(case["name"], row), f"| {paved:8.3f}" if paved else "|        -", flush=True)
    print(line("all", totals))
    mean = statistics.geometric_mean(ratios) if ratios else math.nan
    print(f"On the {len(ratios)} that both finish, auto takes {mean:.2f} of codac's time.")
    return 0


def line(name: str, row: Any) -> str:
    return "{:20} {:5.0f} | {:7.2f} {:6.0f} {:6.0f} | {:8.2f} {:6.0f}".format(name, *row)


if __name__ == "__main__":
    sys.exit(main())
