"""Solve random everyday problems: everyday.py formula|function FIRST_SEED COUNT"""

import sys

import numpy as np
from benchmarks.everyday import Everyday, everyday

import manypeaks

WITHIN = 1e-4


def lost_and_false(problem: Everyday, as_formula: bool, seed: int) -> tuple[int, int]:
    found = manypeaks.find_optima(
        problem.formula if as_formula else problem.function(),
        problem.bounds,
        goal=problem.goal,
        keep=problem.keep,
        vectorized=not as_formula,
        rng=seed,
    )
    matches = (np.abs(found.xl[:, None] - problem.points) <= WITHIN).all(axis=2)
    reached = int(matches[[not note for note in found.note]].any(axis=0).sum())
    return len(problem.points) - reached, len(found.xl) - reached


def main() -> int:
    if len(sys.argv) != 4 or sys.argv[1] not in ("formula", "function"):
        sys.exit(__doc__)
    first, count = map(int, sys.argv[2:])
    totals = np.zeros(3, np.int64)
    for seed in range(first, first + count):
        problem = everyday(seed)
        lost, false = lost_and_false(problem, sys.argv[1] == "formula", seed)
        totals += len(problem.points), lost, false
        if lost or false:
            print(
                f"seed {seed}: {lost} lost, {false} false: {problem.goal} {problem.formula}",
                flush=True,
            )
    print("{:,} optima: {} lost, {} false rows.".format(*totals))
    return int(totals[1:].any())


if __name__ == "__main__":
    sys.exit(main())
