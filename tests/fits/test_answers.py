"""Fits: their rows, their standard errors, and what is said of them."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

from manypeaks import InputError, find_optima

T = np.linspace(0, 10, 60)
NOISE = np.random.default_rng(5).normal(0, 1, len(T))
DECAY = {"t": T, "y": 3 * np.exp(-0.4 * T) + 1.5 * np.exp(-2.5 * T) + 0.02 * NOISE}
WAVE = {"t": T, "y": 2 * np.sin(3.3 * T + 1) + 0.2 * NOISE}
TWO_TERMS = "y = a*exp(-k*t) + b*exp(-m*t)"
ANYWHERE = -np.inf, np.inf


def two_terms(t, a, b, k, m):
    return a * np.exp(-k * t) + b * np.exp(-m * t)


@pytest.mark.parametrize("bounds", [(0, 10), ANYWHERE])
def test_both_labellings_with_the_errors_that_scipy_gives(bounds):
    found = find_optima(TWO_TERMS, [bounds] * 4, data=DECAY, rng=1)
    best, covariance = curve_fit(two_terms, T, DECAY["y"], (3, 1, 0.4, 2), xtol=1e-14, ftol=1e-14)
    order, errors = np.argsort(-found.xl[:, 0]), np.sqrt(np.diag(covariance))
    assert found.xl[order] == pytest.approx(np.array([best, best[[1, 0, 3, 2]]]), rel=1e-6)
    assert found.stderr[order] == pytest.approx(np.array([errors, errors[[1, 0, 3, 2]]]), rel=1e-4)
    assert "only a relabelling of each other (a ↔ b, k ↔ m)" in found.message


def test_deviations_weight_the_rows_and_set_the_errors():
    spread = 0.1 + T / 10
    data = {"t": T, "u": np.cos(T), "y": 1 + 2 * T - np.cos(T) + spread * NOISE, "s": spread}
    found = find_optima("y = a + b*t + c*u", [(-9, 9)] * 3, data=data, sigma="s", rng=1)
    design = np.column_stack([T**0, T, np.cos(T)]) / spread[:, None]
    best, [chi_squared], *_ = np.linalg.lstsq(design, data["y"] / spread)
    assert found.xl == pytest.approx(best[None], rel=1e-10)
    assert found.fun == pytest.approx(chi_squared)
    assert found.stderr[0] == pytest.approx(np.sqrt(np.diag(np.linalg.inv(design.T @ design))))


@pytest.mark.parametrize("model", ["y = a*b*exp(-k*t)", "y = a*exp(b - k*t)"])
def test_parameters_that_the_data_cannot_determine_are_named(model):
    found = find_optima(model, [(0, 10)] * 3, data=DECAY, rng=1)
    assert found.note == ("not isolated",)
    assert np.isinf(found.stderr[0]).tolist() == [True, True, False]
    assert "cannot determine a and b separately" in found.message


def test_a_term_too_many_for_exact_data_gives_no_isolated_row():
    found = find_optima(TWO_TERMS, [(0, 10)] * 4, data={"t": T, "y": 3 * np.exp(-0.4 * T)}, rng=1)
    assert found.note == ("not isolated",)
    assert found.fun < 1e-25


def test_a_parameter_on_a_bound_is_named_and_a_fixed_one_has_no_error():
    bounds = {"a": (0, 2), "k": (0, 2), "c": (0, 0)}
    found = find_optima("y = a*exp(-k*t) + c", bounds, data=DECAY, rng=1)
    assert (found.x[0], found.stderr[0, 2]) == (2, 0)
    assert "on a bound of a" in found.message


def test_local_fits_are_the_dips_of_a_fine_grid():
    grid = np.linspace(0.5, 8, 30_001)
    squares = np.square(WAVE["y"] - 2 * np.sin(grid[:, None] * T + 1)).sum(axis=1)
    fenced = np.pad(squares, 1, constant_values=np.inf)
    dips = grid[(squares < fenced[:-2]) & (squares < fenced[2:])]
    found = find_optima("y = 2*sin(w*t + 1)", [(0.5, 8)], data=WAVE, keep="all", rng=1)
    assert np.sort(found.xl[:, 0]) == pytest.approx(dips, abs=3e-4)
    assert found.kind.count("global") == 1


def test_a_phase_with_no_bounds_gives_a_few_small_fits_and_asks_for_bounds():
    found = find_optima("y = a*sin(3.3*t + p)", [ANYWHERE] * 2, data=WAVE, rng=1)
    assert len(found.xl) <= 8
    assert np.abs(found.xl - (2, 1)).max(axis=1).min() < 0.1
    assert "Give bounds" in found.message


def test_a_step_is_placed_between_the_right_rows():
    data = {"t": T, "y": 1 + 2 * (T > 4) + 0.3 * NOISE}
    found = find_optima("y = a + b*(t > c)", [(0, 10)] * 3, data=data, maxfev=15_000, rng=1)
    assert T[23] <= found.x[2] < T[24]
    assert found.note == ("not isolated",)


def test_a_constraint_chooses_one_labelling():
    found = find_optima(TWO_TERMS, [(0, 10)] * 4, data=DECAY, constraints="k < m", rng=1)
    assert found.xl == pytest.approx(np.array([[3, 1.5, 0.4, 2.5]]), rel=0.05)


def test_a_large_table_is_searched_by_a_sample_and_fitted_whole():
    t = np.linspace(0, 10, 20_000)
    y = two_terms(t, 3, 1.5, 0.4, 2.5) + np.random.default_rng(1).normal(0, 0.1, len(t))
    found = find_optima(TWO_TERMS, [(0, 10)] * 4, data={"t": t, "y": y}, rng=1)
    best = curve_fit(two_terms, t, y, (3, 1, 0.4, 2), xtol=1e-14, ftol=1e-14)[0]
    assert len(found.xl) == 2
    assert found.xl[found.xl[:, 0].argmax()] == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize(
    "model", ["y(t) = a*t + b", "y ~ a t + b", "a*t + b = y", "Y = a*T + b", "c = 1; y/c = a*t + b"]
)
def test_ways_to_write_a_model(model):
    data = {"t": [1, 2, 3, 4], "y": [3, 5, None, 9], "unused": ["a", "b"]}
    found = find_optima(model, [(-9, 9)] * 2, data=data, rng=1)
    assert found.xl == pytest.approx(np.array([[2, 1]]))
    assert "1 with a missing value was left out" in found.message


@pytest.mark.parametrize(
    ("model", "arguments", "words"),
    [
        ("singal = a*time + b", {}, "Did you mean signal"),
        ("signal = a*tme + b", {}, "Did you mean time"),
        ("a*time + b", {}, "Say which column"),
        ("signal = a*x + b", {}, "no column to predict from"),
        ("log(signal - 1) = a*time + b", {}, "Row 1 of the column signal leaves"),
        ("signal = a*time + b", {"sigma": "time"}, "Row 1 of the column time is 0"),
        ("signal = a*time + b", {"sigma": "error"}, "no column error"),
        ("signal = a*time + b", {"goal": "max"}, "no other goal"),
        ("signal = a*time + b", {"data": {"time": [1], "signal": [1, 2]}}, "differ in length"),
        ("signal = a*time + b", {"data": [1, 2]}, "mapping of columns"),
        ("signal = a*time + b + c", {}, "3 parameters"),
        (print, {}, "a model as text"),
    ],
)
def test_mistakes_are_named(model, arguments, words):
    with pytest.raises(InputError, match=words):
        find_optima(model, [(0, 9)] * 2, **{"data": {"time": T, "signal": T}} | arguments)


def test_two_frequencies_are_found_among_hundreds_of_local_fits():
    x = np.sort(np.random.default_rng(6).uniform(0, 10, 80))
    data = {"x": x, "y": 4 * np.sin(10.6 * x) - 3.9 * np.sin(8.1 * x)}
    bounds = [(-5, 5), (-5, 5), (0, 12), (0, 12)]
    found = find_optima("y = a*sin(u*x) + b*sin(v*x)", bounds, data=data, rng=0)
    assert np.sort(found.xl[:, 2:]) == pytest.approx(np.array([[8.1, 10.6]] * 2))
