"""Fit NIST's 27 nonlinear regression sets (StRD) from bounds alone, beside scipy.

    .venv/bin/python scripts/nist_fits.py FOLDER [--seeds N] [--first SEED] [--no-scipy] [NAME ...]

FOLDER holds certified.json, with each set's model, bounds and answers, and the sets as CSV.
"""

import argparse
import json
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from manypeaks import find_optima

DIGITS, ERROR_DIGITS, STARTS = 6, 2, 50


def agree(found: Any, certified: Any, digits: int) -> Any:
    certified = list(certified.values()) if isinstance(certified, dict) else certified
    return (np.abs(found - np.array(certified)) <= 10.0**-digits * np.abs(certified)).all(axis=-1)


def ours(case: dict[str, Any], folder: Path, seed: int) -> str:
    """What is wrong, if anything."""
    model = f"{case['response']} = {case['model']}"
    found = find_optima(model, case["bounds"], data=folder / case["csv"], rng=seed)
    matches = np.array(
        [agree(found.xl, each, DIGITS) for each in case["equivalent_fits_in_bounds"]]
    )
    if not (matches.sum(axis=0) == 1).all() or any(found.note):
        return f"wrong rows: {found.funl[:3]} {found.note[:3]}"
    if not matches.any(axis=1).all():
        return "an equivalent fit is missing"
    errors = found.stderr[agree(found.xl, case["certified_values"], DIGITS)][0]
    return "" if agree(errors, case["certified_standard_deviations"], ERROR_DIGITS) else "errors"


def with_scipy(case: dict[str, Any], folder: Path, seed: int) -> str:
    """With its default settings. It need only give one of the fits, to three digits."""
    table = np.genfromtxt(folder / case["csv"], delimiter=",", names=True)
    names = vars(np) | {"atan": np.arctan} | {name: table[name] for name in table.dtype.names or ()}
    source = f"lambda {', '.join(case['bounds'])}: {case['model'].replace('^', '**')}"
    model, observed = eval(source, names), table[case["response"]]
    low, high = np.array(list(case["bounds"].values())).T
    ends = []

    def residuals(point: Any) -> Any:
        return model(*point) - observed

    for start in np.random.default_rng(seed).uniform(low, high, (STARTS, len(low))):
        try:
            with warnings.catch_warnings(action="ignore"):
                end = least_squares(
                    residuals,
                    start,
                    bounds=(low, high),
                )
            ends.append(end)
        except ValueError:  # The model is undefined at the start.
            pass
    best = min(ends, key=lambda end: end.cost).x if ends else low
    return "" if agree(best, case["equivalent_fits_in_bounds"], 3).any() else "wrong"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--first", type=int, default=1)
    parser.add_argument("--no-scipy", action="store_true")
    arguments = parser.parse_args()
    cases = json.loads((arguments.folder / "certified.json").read_text())
    cases = [case for case in cases if case["name"] in arguments.names or not arguments.names]
    seeds = range(arguments.first, arguments.first + arguments.seeds)
    solvers = {"manypeaks": ours} | ({} if arguments.no_scipy else {"scipy": with_scipy})
    right, seconds = dict.fromkeys(solvers, 0), dict.fromkeys(solvers, 0.0)
    for case in cases:
        line = f"{case['name']:10}"
        for name, solve in solvers.items():
            began = time.perf_counter()
            faults = [solve(case, arguments.folder, seed) for seed in seeds]
            taken = (time.perf_counter() - began) / len(seeds)
            right[name], seconds[name] = right[name] + faults.count(""), seconds[name] + taken
            line += f"  {name} {faults.count('')}/{len(seeds)} {taken:5.2f} s {max(faults)}"
        print(line, flush=True)
    for name in solvers:
        print(f"{name}: {right[name] / len(seeds):.1f} of {len(cases)} in {seconds[name]:.1f} s")


if __name__ == "__main__":
    main()
