"""Time constrained problems beside SLSQP from 50 starts: constrained.py SEED [NAMES]"""

import sys
import time
import warnings
from typing import Any

import numpy as np
from benchmarks.designs import Design, designs
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

import manypeaks

STARTS, ACCURACY, BREACH = 50, 1e-4, 1e-5


def constraints_of(design: Design) -> list[Any]:
    excesses, residuals = design.excesses, design.residuals
    rules = []
    if excesses is not None:
        rules.append({"type": "ineq", "fun": lambda x: np.negative(excesses(*x.tolist()))})
    if residuals is not None:
        rules.append({"type": "eq", "fun": lambda x: residuals(*x.tolist())})
    return rules


def ours(design: Design, seed: int) -> tuple[float, str]:
    found = manypeaks.find_optima(
        lambda x: design.cost(*x.tolist()),
        design.bounds,
        constraints=constraints_of(design),
        rng=seed,
    )
    notes = ", ".join(sorted(set(found.note) - {""}))
    return found.fun, f"{found.nfev:7,} evaluations, {len(found.xl)} listed {notes}"


def slsqp(design: Design, seed: int) -> tuple[float, str]:
    rng, rules, best = np.random.default_rng(seed), constraints_of(design), np.inf
    solve: Any = minimize  # Its stubs do not take a list of dictionaries.
    low, high = np.transpose(design.bounds)
    for start in rng.uniform(low, high, (STARTS, len(low))):
        with warnings.catch_warnings(action="ignore"):
            end = solve(
                lambda x: design.cost(*x.tolist()),
                start,
                method="SLSQP",
                bounds=design.bounds,
                constraints=rules,
            )
        values = [(rule["type"], np.array(rule["fun"](end.x))) for rule in rules]
        if all((abs(each) if kind == "eq" else -each).max() < BREACH for kind, each in values):
            best = min(best, end.fun)
    return best, ""


def main() -> int:
    if len(sys.argv) < 2 or not sys.argv[1].isdecimal():
        sys.exit(__doc__)
    threadpool_limits(1)  # Both solve only small systems, which threads slow down.
    totals = np.zeros((2, 2))
    for design in designs():
        if sys.argv[2:] and design.name not in sys.argv[2:]:
            continue
        line = f"{design.name:16}"
        for total, solver in zip(totals, (slsqp, ours), strict=True):
            began = time.perf_counter()
            value, remark = solver(design, int(sys.argv[1]))
            seconds = time.perf_counter() - began
            is_solved = value - design.best <= ACCURACY * abs(design.best)
            total += is_solved, seconds
            outcome = "solved" if is_solved else "missed"
            line += f"{solver.__name__} {outcome} {seconds:5.2f} s  {remark}"
        print(line, flush=True)
    for name, (count, seconds) in zip(("SLSQP", "auto"), totals, strict=True):
        print(f"{name} solved {count:.0f} in {seconds:.1f} s.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
