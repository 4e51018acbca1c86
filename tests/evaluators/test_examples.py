import runpy
from importlib.resources import files

import numpy as np

from manypeaks._jobs.job import Job
from manypeaks._jobs.recipe import Recipe
from manypeaks._runs.plan import Plan

FOLDER = files("manypeaks_data") / "own_code"


def optima(source, text, bounds, goal, budget, kinds=()):
    with Job(
        Recipe(
            source, text, bounds, goal, plan=Plan(budget=budget), folder=str(FOLDER), kinds=kinds
        )
    ) as job:
        while job.step():
            pass
        return sorted(job.run.optima().points.tolist())


def test_the_ode_fit_has_two_solutions():
    rates = [(name, 0.01, 3.0) for name in ("absorption", "elimination")]
    bounds, kinds = (*rates, ("clearance", 0.005, 0.05)), ("log", "log", "real")
    found = optima("python", "drug_fit.py:misfit", bounds, "min", 2500, kinds)
    slow, fast, clearance = np.exp([-2.9196, 0.5752, -3.9159])  # R's nls with SSfol.
    np.testing.assert_allclose(found, [[slow, fast, clearance], [fast, slow, clearance]], rtol=1e-3)


def test_two_throws_hit_the_target():
    [flat], [lob] = optima("command", "throw.py {angle}", (("angle", 0.0, 90.0),), "roots", 100)
    distance = runpy.run_path(str(FOLDER / "throw.py"))["distance"]
    assert flat < 45 < lob
    np.testing.assert_allclose([distance(flat), distance(lob)], 45, atol=1e-5)
