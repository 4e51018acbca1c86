"""Measure `auto` on dear or noisy models: dear_models.py standard|random|noise SEEDS [FIRST]."""

import contextlib
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from benchmarks.models import Floats, Model, random_models, standard
from scipy.optimize import minimize
from scipy.stats import qmc

import manypeaks

NOISE, NOISY_BUDGET, NOISY_WITHIN = 0.01, 20_000, 0.02


class Spent(Exception):
    pass


def ours(model: Model, budget: int, seed: int) -> tuple[Floats, Floats]:
    """All the rows, and those that carry no warning."""
    found = manypeaks.find_optima(model.function, model.bounds, maxfev=budget, rng=seed)
    return found.xl, found.xl[[not note for note in found.note]]


def cobyqa(model: Model, budget: int, seed: int) -> tuple[Floats, Floats]:
    """The best point of every descent from Sobol starts, the last and unfinished one too."""
    (low, high), ends, left = np.transpose(model.bounds), [], budget
    seen: list[tuple[float, Floats]] = []

    def counted(unit: Floats) -> float:
        nonlocal left
        if not left:
            raise Spent
        left, point = left - 1, low + unit * (high - low)
        seen.append((model.function(point), point))
        return seen[-1][0]

    options: Any = {"initial_tr_radius": 0.1, "final_tr_radius": 3e-3}
    for start in qmc.Sobol(len(low), rng=seed).random(256):
        with contextlib.suppress(Spent):
            minimize(counted, start, method="COBYQA", bounds=[(0, 1)] * len(low), options=options)
        if not seen:
            break
        ends.append(min(seen, key=lambda each: each[0])[1])
        seen.clear()
    return np.array(ends), np.empty((0, len(low)))


def compare(
    models_of: Callable[[int], list[Model]], budgets: tuple[int, ...], seeds: range
) -> None:
    for budget in budgets:
        for method in (ours, cobyqa):
            shares, rows, others = [], 0, 0
            for seed in seeds:
                for model in models_of(seed):
                    points, sure = method(model, budget, seed)
                    shares.append(model.matches(points).any(axis=0).mean())
                    rows += len(sure)
                    others += int((~model.matches(sure).any(axis=1)).sum())
            each = np.reshape(shares, (len(seeds), -1)).mean(axis=0).round(2)
            checked = f"; {rows} checked rows, {others} not global" if rows else ""
            print(f"{budget}, {method.__name__}: {np.mean(shares):.3f} {each}{checked}")


def noise(seeds: range) -> None:
    """The noise is a share of the function's standard deviation over the box."""
    for model in standard():
        low, high = np.transpose(model.bounds)
        sample = low + qmc.Sobol(len(low), rng=0).random(4096) * (high - low)
        sigma = NOISE * np.std([model.function(each) for each in sample])
        exact, errors = 0, []
        for seed in seeds:
            rng = np.random.default_rng([seed, 1])
            found = manypeaks.find_optima(
                lambda x, rng=rng, model=model, sigma=sigma: (
                    model.function(x) + rng.normal(0, sigma)
                ),
                model.bounds,
                maxfev=NOISY_BUDGET,
                rng=seed,
            )
            matches = model.matches(found.xl, NOISY_WITHIN)
            is_one_to_one = (matches.sum(axis=0) == 1).all() and matches.any(axis=1).all()
            exact += bool(is_one_to_one and not any(found.note))
            errors.append((found.fun - model.function(model.minima[0])) / sigma)
        print(f"{model.name}: {exact} of {len(seeds)} exact; value off by {np.mean(errors):+.2f}σ")


if __name__ == "__main__":
    first = int(sys.argv[3]) if len(sys.argv) > 3 else 1
    tasks: dict[str, Callable[[range], None]] = {
        "standard": partial(compare, lambda _: standard(), (100, 300)),
        "random": partial(compare, lambda seed: list(random_models(seed)), (100, 300, 1000)),
        "noise": noise,
    }
    tasks[sys.argv[1]](range(first, first + int(sys.argv[2])))
