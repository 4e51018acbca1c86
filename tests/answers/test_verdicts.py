"""One check of one candidate, with no search: confirmed, refuted or undecided."""

import numpy as np
import pytest

from manypeaks._answers import Checker, ValueScale
from manypeaks._answers.verdicts import Optimum, Outcome
from manypeaks._api.arguments import read_bounds
from manypeaks._ask_tell import Query
from manypeaks._formula import parse_formula
from manypeaks._methods import Checked, Progress
from manypeaks._problems import Objective, Problem
from manypeaks._runs import Plan
from manypeaks._runs.task import new_task

either_form = pytest.mark.parametrize("as_formula", [True, False], ids=["formula", "function"])


class Bench:
    """A problem's kind of check, and what runs it."""

    def __init__(self, text, as_formula, dimension, budget=100_000):
        names = ["x", "y"][:dimension] if dimension < 3 else [f"x{i + 1}" for i in range(dimension)]
        box, formula = (
            read_bounds(dict.fromkeys(names, (-4, 4)), None, (), None),
            parse_formula(text, names),
        )
        program = formula.bind(names)
        function = program if as_formula else lambda points: program(points)
        problem = Problem(
            function, box, formula.usual_goal, formula=program if as_formula else None
        )
        self.objective, scale, rng = Objective(problem), ValueScale(), np.random.default_rng(0)
        progress = Progress(budget, 1e-300, 0)
        progress.checked = Checked()
        task = new_task(self.objective, Plan("auto", {}), progress, rng, None, True)
        sample = rng.uniform(-4, 4, (100, dimension))
        scale.see(sample, self.values(sample), None)
        scale.take_sample(self.values(sample))
        progress.tolerance = scale.tolerance
        self.kind = Checker(task, self.objective, scale, True).kind

    def values(self, points):
        with np.errstate(all="ignore"):
            return self.objective.reply(Query(points)).values

    def run(self, steps):
        reply = None
        with np.errstate(all="ignore"):
            try:
                while True:
                    reply = self.objective.reply(steps.send(reply))
            except StopIteration as end:
                return end.value

    def examine(self, point, room=50_000):
        point = np.array(point, float)
        return self.run(self.kind.examine(point, self.values(point[None]).item(), room, False))


def verdict(text, as_formula, start, **arguments):
    return Bench(text, as_formula, len(start)).examine(start, **arguments)


@either_form
@pytest.mark.parametrize(
    ("text", "start", "answer", "within"),
    [
        ("sin(x + 35) = sin(36)", [0.99], [1], 1e-12),
        ("(1 + x/100)^40 = 1.01^40", [1.1], [1], 1e-12),
        ("(x - 1)^2 = 0", [1.01], [1], 1e-7),
        ("x^2 + y^2 = 2; x = y", [1.1, 0.9], [1, 1], 1e-14),
        ("(x - 1)^2 + 1e8*(y - x)^2 + 150", [1.01, 1.01], [1, 1], 1e-6),
        ("abs(x - 1) + 3*abs(y - x^2)", [1.001, 1.003], [1, 1], 1e-9),
        ("(x - 1)^4 + (y - 1)^2", [1.01, 1], [1, 1], 1e-6),
        ("x + (y - 1)^2", [-3.99, 1.01], [-4, 1], 1e-7),
        ("x^2 + (y^2 - 1)^2", [0, 1e-9], [0, 1], 1e-7),  # The saddle drains to a minimum.
    ],
)
def test_a_true_optimum_is_confirmed(text, start, answer, within, as_formula):
    optimum = verdict(text, as_formula, start)
    assert (optimum.outcome, optimum.note) == (Outcome.CONFIRMED, "")
    assert np.abs(optimum.point) == pytest.approx(np.abs(answer), abs=within)


@either_form
@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("(x - 1)^2 + 1e-12 = 0", [1]),
        ("1/(x - 1) = 0", [1.001]),
        ("if(x < 1, -1e-9, 1e-9) + x - 1 = 0", [1]),
        ("exp(-100*x^2) = 0", [3]),
        ("x^2/x = 0", [1e-3]),
        ("x = y; x = y + 1e-9", [1, 1]),
    ],
    ids=["near miss", "pole", "jump", "tail", "hole", "parallel"],
)
def test_evidence_refutes_a_false_root(text, start, as_formula):
    assert verdict(text, as_formula, start).outcome is Outcome.REFUTED


@either_form
@pytest.mark.parametrize(
    ("text", "start", "note"),
    [
        ("(x^2 + y^2 - 1)^2", [0.6, 0.8], "not isolated"),
        ("x^2 + y^2 = 1", [0.6, 0.81], "not isolated"),
        ("log(abs(x - 1))", [1.001], "runs off to infinity"),
    ],
)
def test_a_set_and_a_pole_are_noted(text, start, note, as_formula):
    assert verdict(text, as_formula, start).note == note


@either_form
def test_a_check_without_room_is_undecided_and_never_refuted(as_formula):
    optimum = verdict("abs(x - 1) + 3*abs(y - x^2)", as_formula, [1.1, 1.3], room=10)
    assert (optimum.outcome, optimum.note) == (Outcome.UNDECIDED, "unchecked")


def test_a_tie_with_a_confirmed_best_needs_no_hessian():
    bench = Bench("(x1^2 - 1)^2" + "".join(f" + x{i}^2" for i in range(2, 31)), False, 30)
    bench.run(bench.kind.enter(bench.examine(np.eye(30)[0])))
    optimum = bench.examine(-np.eye(30)[0] + 1e-9, room=10)
    assert optimum.outcome is Outcome.CONFIRMED
    assert optimum.is_coarse


@either_form
@pytest.mark.parametrize(("tilt", "best"), [(1e-13, [True, True]), (1e-6, [True, False])])
def test_a_minimum_is_worse_only_beyond_its_margin(tilt, best, as_formula):
    bench = Bench(f"150 + (x^2 - 1)^2 + {tilt}*x", as_formula, 1)
    for start in (-1.01, 1.01):
        bench.run(bench.kind.enter(bench.examine([start])))
    assert bench.kind.are_best().tolist() == best


def test_undecided_points_enter_once_for_each_basin():
    bench = Bench("(x^2 - 1)^2", False, 1)
    for place in (0.9, 0.95, 1.1, -0.9):
        point = np.array([place])
        bench.run(bench.kind.enter(Optimum.undecided(point, bench.values(point[None]).item())))
    assert bench.kind.archive.points.ravel().tolist() == [0.95, -0.9]


def test_a_ripple_as_narrow_as_the_digits_that_code_is_trusted_with_is_undecided():
    assert verdict("cos(exp(x + 23)) + y^2", False, [2.5, 0.1]).outcome is Outcome.UNDECIDED
    assert verdict("cos(exp(x + 3)) + y^2", False, [2.5, 0.1]).outcome is Outcome.CONFIRMED


def test_scatter_that_the_best_minimum_lacks_makes_no_tie():
    bench = Bench("1e4*(x^2 - 4)^2 + if(x > 0, 5 + 3*sin(1e13*x), 0)", False, 1)
    for start in (-2.1, 2.1):
        bench.run(bench.kind.enter(bench.examine(np.array([start]))))
    assert bench.kind.are_best().tolist() == [True, False]
