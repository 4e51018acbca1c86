"""Solve problems with known answers from many seeds: scripts/known_answers.py SEEDS [CASES.json]

Run it with the environment's Python. Without a file it takes the tests' user problems.
"""

import importlib
import statistics
import sys
import time
from pathlib import Path


def main() -> int:
    if len(sys.argv) not in (2, 3) or not sys.argv[1].isdecimal():
        sys.exit(__doc__)
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
    module, seeds = importlib.import_module("auto.hard_cases"), int(sys.argv[1])
    cases = module.read_cases(Path(sys.argv[2])) if sys.argv[2:] else module.USER_PROBLEMS
    print(f"{'problem':24} exact  false rows  proved  evaluations  seconds  (medians)")
    for case in cases:
        exact, false, proved, counts, seconds = 0, 0, 0, [], []
        for seed in range(1, seeds + 1):
            began = time.perf_counter()
            found = case.solve(seed)
            seconds.append(time.perf_counter() - began)
            counts.append(found.nfev)
            missing, extra = case.compare(found)
            exact += not (missing or extra)
            false, proved = false + len(extra), proved + found.proved
        count, duration = statistics.median(counts), statistics.median(seconds)
        print(
            f"{case.name:24} {exact:5} {false:11} {proved:7} {count:12,.0f} {duration:8.2f}",
            flush=True,
        )
    return 0


if __name__ == "__main__":
    sys.exit(main())
