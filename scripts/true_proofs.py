"""Set proofs against exact answers on random problems: scripts/true_proofs.py FIRST COUNT

Run it with the environment's Python. The problems are those of tests/answers/exact_problems.py.
"""

import importlib
import sys
from collections import Counter
from pathlib import Path


def main() -> int:
    if len(sys.argv) != 3 or not all(each.isdecimal() for each in sys.argv[1:]):
        sys.exit(__doc__)
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
    module, (first, count) = (
        importlib.import_module("answers.exact_problems"),
        map(int, sys.argv[1:]),
    )
    tally: Counter[str] = Counter()
    for seed in range(first, first + count):
        problem = module.exact_problem(seed)
        found = problem.solve(seed)
        is_right = problem.is_answered_by(found)
        outcome = (
            f"{'proved' if found.proved else 'not proved'}, {'right' if is_right else 'wrong'}"
        )
        if not (is_right or found.proved) and set(found.note) - {""}:
            outcome = "not proved, with a note"
        tally[outcome] += 1
        if outcome != "proved, right":
            print(
                seed,
                outcome,
                problem.formula,
                *problem.constraints,
                f"({len(found.xl)} rows of {len(problem.points)})",
                flush=True,
            )
    print(*(f"{number:,} {outcome}" for outcome, number in tally.most_common()), sep="; ")
    return int(tally["proved, wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
