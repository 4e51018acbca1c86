import threading

import numpy as np
import pytest

from manypeaks._problems.box import Box
from manypeaks._problems.problem import Problem
from manypeaks._scenes.basins import basin_shape
from manypeaks._scenes.cut import Cut
from manypeaks._scenes.landscape import landscape_of
from manypeaks._scenes.landscape_worker import LandscapeWorker
from manypeaks._scenes.sampling import Evaluated, LandscapeRequest
from manypeaks._scenes.scales import Scale, contour_levels, number_text, number_texts
from manypeaks._scenes.shapes import WHOLE, Extent, Role


def request(function, dimension=2, extent=WHOLE, evaluated=None, **more):
    box = Box([(name, -1, 1) for name in "xy"[:dimension]])
    problem = Problem(lambda points: function(*points.T), box, **more)
    return LandscapeRequest(
        problem, Cut(tuple(range(dimension)), (0.5,) * dimension), extent, evaluated
    )


def shapes(landscape, role):
    return [shape for shape in landscape.shapes if shape.role is role]


def area(shape):
    x, y = shape.points.T
    return abs(np.nansum(x[:-1] * y[1:] - x[1:] * y[:-1])) / 2


def bar_values(landscape):
    return np.array([float(text.replace("−", "-")) for text in landscape.bar.labels])


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0, "0"), (-0.0, "0"), (-2.5, "−2.5"), (2e-7, "2e−7"), (3e20, "3e20"), (1200.0, "1200")],
)
def test_numbers_are_short(value, text):
    assert number_text(value) == text


def test_close_large_numbers_are_written_alike():
    assert number_texts(np.array([1e9, 1e9 + 0.5])) == ("1000000000", "1000000000.5")


@pytest.mark.parametrize("best_is_high", [False, True])
@pytest.mark.parametrize("power", [1, 30, 200])
def test_no_band_takes_most_of_a_huge_range(best_is_high, power):
    values = 10 ** (power * np.random.default_rng(0).uniform(size=5000))
    levels = contour_levels(values, best_is_high)
    assert (np.diff(levels) > 0).all()
    assert np.histogram(values, levels)[0].max() < 0.25 * len(values)


def test_a_warped_scale_can_be_undone():
    values = np.exp(np.linspace(0, 80, 500))
    scale = Scale.fitting(values, crowd=0.2)
    assert 0.2 < np.median(scale.position(values)) < 0.8
    np.testing.assert_allclose(scale.value(scale.position(values)), values, rtol=1e-6)


def test_contours_lie_at_the_values_on_the_colour_bar():
    landscape = landscape_of(request(lambda x, y: 100 * x + 10 * y))
    x, y = (2 * shapes(landscape, Role.CONTOUR)[0].points - 1).T
    drawn = np.unique(np.round((100 * x + 10 * y)[~np.isnan(x)], 6))
    np.testing.assert_allclose(drawn, bar_values(landscape)[1:-1], atol=1e-6)
    assert sum(map(area, shapes(landscape, Role.BAND))) == pytest.approx(1)


def test_the_faint_tail_of_a_well_gets_no_contours():
    landscape = landscape_of(request(lambda x, y: -np.exp(-200 * (x**2 + y**2))))
    assert bar_values(landscape)[-2] < -1e-6
    assert landscape.scale.knee is None


def test_zooming_brings_out_finer_levels():
    near = Extent(0.499, 0.501, 0.499, 0.501)
    landscape = landscape_of(request(lambda x, y: x**2 + y**2, extent=near))
    assert bar_values(landscape)[-1] == pytest.approx(8e-6, rel=0.05)


def test_undefined_and_excluded_regions_have_their_true_areas():
    outside_disc = (lambda points: np.square(points).sum(axis=1) - 1,)
    landscape = landscape_of(request(lambda x, y: np.sqrt(x + 0.5), constraints=outside_disc))
    assert area(*shapes(landscape, Role.UNDEFINED)) == pytest.approx(0.25, abs=0.02)
    assert area(*shapes(landscape, Role.EXCLUDED)) == pytest.approx(1 - np.pi / 4, abs=0.002)


@pytest.mark.parametrize("dimension", [1, 2])
def test_constants_and_nowhere_defined_functions_say_so(dimension):
    constant = landscape_of(request(lambda x, *_: np.sin(x) ** 2 + np.cos(x) ** 2, dimension))
    assert constant.remark == "The value is 1 everywhere in view."
    assert (
        "undefined everywhere" in landscape_of(request(lambda x, *_: x * np.nan, dimension)).remark
    )


def test_the_curve_for_roots_keeps_its_sign_and_breaks_at_a_pole():
    landscape = landscape_of(request(lambda x: 1 / (x - 0.3), 1, goal="roots"))
    points = shapes(landscape, Role.CURVE)[0].points
    assert landscape.scale.value(points[[0, -1], 1]) == pytest.approx([-1 / 1.3, 1 / 0.7])
    (gap,) = np.flatnonzero(np.isnan(points[:, 0]))
    assert points[gap - 1, 0] < 0.65 < points[gap + 1, 0]


@pytest.mark.parametrize("count", [0, 1, 2, 400])
def test_a_costly_function_is_drawn_without_being_called(count):
    points = np.random.default_rng(0).uniform(-1, 1, (count, 2))
    evaluated = Evaluated(points, points[:, 0])
    landscape = landscape_of(
        request(lambda *_: pytest.fail("called"), evaluated=evaluated, costly=True)
    )
    if count < 3:
        assert landscape.shapes == ()
    else:
        assert landscape.scale.value(landscape.relief[64, 96:97]) == pytest.approx([0.5])


def test_the_worker_works_in_its_own_thread_and_shows_errors():
    callers = set()

    def broken(x, y):
        callers.add(threading.current_thread())
        raise OSError("no licence")

    worker = LandscapeWorker()
    worker.ask(request(broken))
    worker.wait(60)
    assert worker.latest.remark == "The function cannot be drawn: no licence"
    worker.close()
    (caller,) = callers
    assert caller is not threading.current_thread()
    assert not caller.is_alive()


@pytest.mark.parametrize("radius", [0.7, 2.0])
def test_each_well_has_a_basin_also_beside_excluded_ground(radius):
    x, y = np.meshgrid(*[np.linspace(-1, 1, 101)] * 2)
    depths = np.where(np.hypot(x, y) < radius, (x**2 - 0.25) ** 2 + y**2, np.nan)
    shape = basin_shape(depths)
    left, right = (shape.points[shape.groups == each, 0] for each in set(shape.groups))
    sides = sorted([np.nanmean(left), np.nanmean(right)])
    assert sides[0] < 0.4 < 0.6 < sides[1]


def test_the_staircase_of_a_curved_constraint_makes_no_basins():
    x, y = np.meshgrid(np.linspace(-3, 3, 257), np.linspace(-2, 2, 257))
    shape = basin_shape(np.where(x**2 / 4 + y**2 <= 1, -4 * x * y, np.nan))
    assert len(set(shape.groups)) == 2
