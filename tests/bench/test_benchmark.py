"""Suites, contenders, published figures, trials and their summary."""

from dataclasses import replace

import numpy as np
import pytest

from manypeaks import InputError
from manypeaks._bench import trial as trial_module
from manypeaks._bench.benchmark import Benchmark
from manypeaks._bench.comparison import compare
from manypeaks._bench.suites import SUITES
from manypeaks._bench.summary import MEAN, Summary
from manypeaks._bench.trial import Result, run_trial
from manypeaks._catalogue import find_entry
from manypeaks._methods.registry import METHODS
from manypeaks._runs.plan import Plan
from manypeaks._runs.run import Run


def invented(trial, found=1, reported=1, to_all=None):
    known = find_entry(trial.case.entry).known(trial.case.dimension).count
    names = trial.contender.label, trial.case.name
    return Result(*names, trial.seed, {}, known, (found,) * 5, reported, found, "", 99, to_all, 1)


def test_suites_have_the_papers_sizes_and_budgets():
    sizes = {name: len(set(suite.cases)) for name, suite in SUITES.items()}
    assert [sizes[name] for name in ("cec2013", "wehr86", "wehr-table6", "shir")] == [
        20,
        86,
        11,
        23,
    ]
    assert [case.budget for case in SUITES["wehr86"].cases[:5]] == [200_000] * 5


@pytest.mark.parametrize(
    ("suite", "method", "mean"),
    [
        ("cec2013", "tdme", 0.889),
        ("wehr86", "tdme", 0.719),
        ("wehr86", "hillvallea", 0.575),
        ("li", "ma-esn-mo", 0.601),
        ("li", "m-cma", 0.489),
        ("martinez", "nsjde:novel=15", 0.608),
        ("martinez", "nsjde:novel=0", 0.516),
    ],
)
def test_published_rows_add_up_to_the_published_mean(suite, method, mean):
    benchmark = Benchmark.of(suite, [method], 1)
    summary = Summary(benchmark, map(invented, benchmark.trials()))
    assert summary.rows[method][-1].published[summary.headline.key] == pytest.approx(mean, abs=1e-3)


def test_other_settings_or_budgets_get_no_published_figure():
    for method, budget in (("tdme:margin=0.1", None), ("tdme", 1000)):
        benchmark = Benchmark.of("cec2013", [method], 1, problems=["1"], budget=budget)
        assert not Summary(benchmark, map(invented, benchmark.trials())).rows[method][0].published


@pytest.mark.parametrize("suite", SUITES)
def test_settings_for_each_problem_are_valid_and_reach_only_their_own_methods(suite):
    tuned = {
        each.contender.method for each in Benchmark.of(suite, METHODS, 1).trials() if each.options
    }
    assert bool(tuned) == (suite in ("li", "martinez", "shir"))
    assert not tuned & {"auto", "tdme", "hillvallea"}


def test_a_methods_own_settings_beat_shared_ones_which_beat_published_ones():
    methods = ["nsjde", "NSjDE:population=30, novelty-rate=0,5", "tdme"]
    shared = Benchmark.of("martinez", methods, 1, problems=["8"], settings=["population=2*30"])
    assert [each.options for each in shared.trials()] == [
        {"population": 60},
        {"population": 30, "novelty_rate": 0.5},
        {},
    ]
    plain = Benchmark.of("martinez", ["nsjde"], 1, problems=["7,8"])
    assert [each.options for each in plain.trials()] == [{}, {"population": 250}]


@pytest.mark.parametrize(
    "typed", [["2-4,10"], ["cec2 – cec4", "CEC10"], ["f10; 2..4,"], ["cec[2-4]", "10"]]
)
def test_problems_are_chosen_as_people_type_them(typed):
    assert [each.name for each in SUITES["cec2013"].select(typed)] == [
        "cec2",
        "cec3",
        "cec4",
        "cec10",
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"suite": "cec2014"}, "Did you mean cec2013"),
        ({"methods": ["tmde"]}, "Did you mean tdme"),
        ({"methods": ["nsjde:novel"]}, "KEY=VALUE"),
        ({"settings": ["margn=1"]}, "Did you mean margin"),
        ({"problems": ["19-21"]}, "no problem '19-21'"),
        ({"runs": 0}, "number of runs"),
        ({"runs": 1e9}, "ask for fewer"),
        ({"first_seed": -1}, "seed"),
        ({"budget": 0.5}, "budget"),
    ],
)
def test_mistakes_are_explained(change, message):
    with pytest.raises(InputError, match=message):
        Benchmark.of(**{"suite": "cec2013", "methods": ["tdme"], "runs": 1} | change)


def test_only_auto_is_cleaned_up_unless_asked():
    for asked, expected in ((None, [True, False]), (True, [True] * 2), (False, [False] * 2)):
        trials = Benchmark.of("cec2013", ["auto,tdme"], 1, problems=["1"], clean_up=asked).trials()
        assert [each.clean_up for each in trials] == expected


def test_a_trial_reports_when_the_last_optimum_appeared():
    (trial,) = Benchmark.of("cec2013", ["tdme"], 1, problems=["4"], budget=20_000).trials()
    result = run_trial(trial).result
    assert (result.peaks, result.reported, result.true) == ((4,) * 5, 4, 4)
    plan = Plan("tdme", budget=20_000, tol=1e-5, clean_up=False)
    run = Run(find_entry("cec4").problem(), plan, trial.seed)
    while run.step() and np.count_nonzero(run.optima().values >= 200 - 1e-5) < 4:
        pass
    assert run.evaluations <= result.evaluations_to_all <= 1.03 * run.evaluations + 100


def test_reported_values_are_not_believed(monkeypatch):
    class Boasting(Run):
        def optima(self):
            optima = super().optima()
            return replace(optima, points=optima.points * 0, values=optima.values * 0 + 200)

    monkeypatch.setattr(trial_module, "Run", Boasting)
    (trial,) = Benchmark.of("cec2013", ["tdme"], 1, problems=["4"], budget=3000).trials()
    result = run_trial(trial).result
    assert result.reported > 0
    assert (result.peaks, result.true, result.missed) == ((0,) * 5, 0, "1 2 3 4")


def test_a_run_of_table_6_ends_on_success():
    (trial,) = Benchmark.of("wehr-table6", ["rcde"], 1, problems=["rotated-ackley-10d"]).trials()
    result = run_trial(trial).result
    assert result.peaks[-1] == 1
    assert result.evaluations - 24 < result.evaluations_to_all <= result.evaluations < 20_000


def test_measures_of_invented_runs():
    benchmark = Benchmark.of("cec2013", ["tdme"], 3, problems=["4"])
    runs = map(invented, benchmark.trials(), (4, 4, 1), (4, 8, 1), (10, 30, None))
    summary = Summary(benchmark, runs)
    ours = summary.rows["tdme"][0].ours
    keys = ["peak_ratio_1e-5", "success_rate_1e-5", "average_peaks_1e-5", "precision", "f1"]
    assert [ours[key] for key in keys] == pytest.approx([3 / 4, 2 / 3, 3, 5 / 6, 31 / 45])
    assert ours["median_evaluations_to_all"] == 20
    assert summary.spread("tdme", MEAN, "median_evaluations_to_all").most == pytest.approx(99)


def test_rank_tests_of_invented_runs():
    benchmark = Benchmark.of("cec2013", ["tdme", "jde", "de"], 5, problems=["6-11"])
    found = {"tdme": 5, "jde": 3, "de": 1}
    runs = [invented(each, found[each.contender.method]) for each in benchmark.trials()]
    comparison = compare(Summary(benchmark, runs))
    assert comparison.mean_ranks == {"tdme": 1, "jde": 2, "de": 3}
    assert comparison.friedman_p_value == pytest.approx(np.exp(-6))  # χ² is 12, with 2 degrees.
    pair = comparison.pairs[0]
    assert (pair.better, pair.worse, pair.p_value) == (6, 0, pytest.approx(2 / 2**6))

    tied = compare(Summary(benchmark, map(invented, benchmark.trials())))
    assert (tied.friedman_p_value, tied.pairs[0].p_value, tied.pairs[0].better) == (1, 1, 0)


def test_a_coarser_accuracy_scores_points_that_are_not_yet_within_the_tolerance():
    (trial,) = Benchmark.of(
        "martinez", ["nsjde:admission=0.003"], 1, problems=["4"], budget=4000
    ).trials()
    result = run_trial(trial).result
    assert result.peaks[0] > result.reported
