import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QGraphicsTextItem

from manypeaks._answers.table.optima import Optima
from manypeaks._problems.box import Box
from manypeaks._scenes.scales import Axis, Scale
from manypeaks._scenes.shapes import WHOLE, Role
from manypeaks_app._theme import DARK, LIGHT, apply_theme
from manypeaks_app._views.axes import ticks_of
from manypeaks_app._views.stack import VIEW_TITLES, ViewStack
from views.showing import bowl, colour_at, legend_names, moment, pixel_of, settle, show_run

LEFT = Qt.MouseButton.LeftButton


def show(stack, title):
    stack.show_view(VIEW_TITLES.index(title))
    settle(stack)
    return stack.canvas


@pytest.mark.parametrize(
    ("dimension", "excused"), [(1, {"3D surface", "3D space"}), (2, {"3D space"}), (8, set())]
)
def test_every_view_draws_or_says_why(stack, dimension, excused):
    show_run(stack, bowl(dimension))
    charts = {title: show(stack, title).chart for title in VIEW_TITLES}
    assert {title for title, chart in charts.items() if chart.excuse} == excused | {"Fit"}
    assert all(chart.figures for chart in charts.values() if not chart.excuse)


def test_a_problem_without_free_variables_says_so(stack):
    stack.set_problem(replace(bowl(), box=Box([("x", 1, 1)])))
    assert "fixed" in stack.canvas.chart.excuse


def test_clicking_an_optimum_names_its_row(stack, qtbot):
    show_run(stack, bowl())
    with qtbot.waitSignal(stack.optimum_clicked) as clicked:
        qtbot.mouseClick(stack.canvas.viewport(), LEFT, pos=pixel_of(stack, 0.75, 0.75))
    assert clicked.args == [1]


def test_hovering_tells_the_state_of_niches_and_ghosts(stack):
    show_run(stack, bowl())
    told = [stack.canvas.told_at(QPointF(pixel_of(stack, *at))) for at in [(0.2, 0.1), (0.9, 0.3)]]
    assert told == [
        ["Species 1", "best value: 72", "step size: 2% of the range", "age: 1 generation"],
        ["Ghost 2", "lifetime: 3 generations"],
    ]


def test_the_legend_lists_only_what_the_run_has_and_switches_it(stack, qtbot):
    show_run(stack, bowl())
    assert {"Ghosts", "Archive", "Margins"} < set(legend_names(stack))
    assert colour_at(stack, 0.5, 0.5) == LIGHT.gold
    first = stack.legend.visualItemRect(stack.legend.item(0)).center()
    qtbot.mouseClick(stack.legend.viewport(), LEFT, pos=first)
    assert colour_at(stack, 0.5, 0.5) != LIGHT.gold
    qtbot.keyClick(stack.legend, Qt.Key.Key_Space)
    assert colour_at(stack, 0.5, 0.5) == LIGHT.gold
    stack.set_problem(bowl())
    settle(stack)
    assert legend_names(stack) == ["Contour lines", "Filled contours"]


def test_zooming_recomputes_the_contours_off_the_gui_thread(stack, qtbot):
    callers, problem = set(), bowl()

    def watched(points):
        callers.add(threading.current_thread())
        return problem.function(points)

    show_run(stack, replace(problem, function=watched))
    assert stack.canvas.chart.bar.labels[-1] == "200"
    at, no_keys = QPointF(pixel_of(stack, 0.5, 0.5)), Qt.KeyboardModifier.NoModifier
    still, phase = Qt.MouseButton.NoButton, Qt.ScrollPhase.NoScrollPhase
    on_screen = stack.canvas.mapToGlobal(at)
    wheel = QWheelEvent(at, on_screen, QPoint(), QPoint(0, 480), still, no_keys, phase, False)
    QApplication.sendEvent(stack.canvas.viewport(), wheel)
    qtbot.waitUntil(lambda: float(stack.canvas.chart.bar.labels[-1]) < 50, timeout=30_000)
    assert threading.current_thread() not in callers


def test_keys_zoom_pan_reset_and_hide_the_legend(stack, qtbot):
    show_run(stack, bowl())
    qtbot.keyClick(stack.canvas, Qt.Key.Key_Plus)
    assert stack.canvas.plot.extent == pytest.approx((0.15, 0.85, 0.15, 0.85))
    for _ in range(3):
        qtbot.keyClick(stack.canvas, Qt.Key.Key_Right)
    assert stack.canvas.plot.extent == pytest.approx((0.3, 1, 0.15, 0.85))
    qtbot.keyClick(stack.canvas, Qt.Key.Key_0)
    assert stack.canvas.plot.extent == WHOLE
    qtbot.keyClick(stack.canvas, Qt.Key.Key_L)
    assert not stack.legend.isVisible()


def test_dragging_turns_the_surface(stack, qtbot):
    show_run(stack, bowl())
    canvas = show(stack, "3D surface")
    before, start = canvas.plot.camera.azimuth, pixel_of(stack, 0.5, 0.5)
    assert colour_at(stack, 0.62, 0.7) != LIGHT.paper
    qtbot.mousePress(canvas.viewport(), LEFT, pos=start)
    qtbot.wait(20)  # pyqtgraph drops moves that come too quickly.
    qtbot.mouseMove(canvas.viewport(), start - QPoint(50, 0))
    qtbot.mouseRelease(canvas.viewport(), LEFT, pos=start - QPoint(50, 0))
    assert canvas.plot.camera.azimuth == pytest.approx(before + 20)


def test_without_opengl_the_surface_says_why_and_the_rest_works(stack, monkeypatch):
    monkeypatch.setattr("manypeaks_app._views.opengl.QOpenGLContext.create", lambda _: False)
    show_run(stack, bowl(3))
    assert "needs OpenGL" in show(stack, "3D surface").chart.excuse
    assert Role.BALL in {shape.role for shape in show(stack, "3D space").chart.figures}


def test_the_slice_follows_the_selection_and_the_chosen_axes(stack, qtbot):
    show_run(stack, bowl(4))
    assert stack.canvas.chart.caption.endswith("x3 = 0, x4 = 0")
    stack.select([1])
    qtbot.keyClick(stack.chooser.boxes[1], Qt.Key.Key_Down)
    settle(stack)
    chart = stack.canvas.chart
    assert "slice, through the selected optimum" in chart.caption
    assert chart.caption.endswith("x2 = 5, x4 = 5")
    assert (chart.up.name, chart.bar.labels[0]) == ("x3", "50")


def test_parallel_coordinates_thin_many_optima_but_keep_the_selection(stack):
    count = 50_000
    points = np.random.default_rng(0).uniform(-10, 10, (count, 4))
    optima = Optima(points, np.zeros(count), ("global",) * count, np.ones(count), ("",) * count)
    stack.set_problem(bowl(4))
    stack.show_snapshot(replace(moment(4), optima=optima))
    stack.select([31_337, count])
    chart = show(stack, "Parallel").chart
    assert "Showing 750 of 50,000" in chart.caption
    np.testing.assert_allclose(chart.figures[-1].points[:-1, 1], (points[31_337] + 10) / 20)


def test_clicking_the_progress_asks_for_that_moment(stack, qtbot):
    show_run(stack, bowl())
    canvas = show(stack, "Progress")
    with qtbot.waitSignal(stack.evaluations_clicked) as clicked:
        qtbot.mouseClick(canvas.viewport(), LEFT, pos=pixel_of(stack, 0.5, 0.5))
    assert clicked.args[0] == pytest.approx(200, abs=1)


def test_the_theme_changes_live(stack, qtbot):
    show_run(stack, bowl())
    apply_theme("dark")
    qtbot.waitUntil(lambda: stack.canvas.grab().toImage().pixelColor(1, 1).name() == DARK.paper)


def test_names_are_never_markup(stack):
    show_run(stack, bowl(names=["<b>a</b>", "p&amp;q"]))
    items = [item for item in stack.canvas.scene().items() if isinstance(item, QGraphicsTextItem)]
    assert {item.toPlainText().strip() for item in items} == {"<b>a</b>", "p&amp;q"}


@pytest.mark.parametrize(
    ("low", "high"), [(-6, 6), (1e9, 1e9 + 1), (0, 1e-30), (-1e300, 1e300), (0.1, 0.3)]
)
def test_ticks_say_where_they_are(qapp, low, high):
    ticks = ticks_of(Axis("x", Scale(low, high)))
    assert 2 <= len(ticks) <= 7
    for position, text in ticks:
        assert (float(text.replace("−", "-")) - low) / (high - low) == pytest.approx(position)


def test_shutting_down_leaves_no_thread(stack):
    before = set(threading.enumerate())
    show_run(stack, bowl())
    stack.shutdown()
    assert set(threading.enumerate()) <= before


def test_two_stacks_draw_side_by_side(stack, qtbot):
    other = ViewStack()
    qtbot.addWidget(other, before_close_func=ViewStack.shutdown)
    other.resize(480, 520)
    other.show()
    for each in (stack, other):
        show_run(each, bowl())
        show(each, "3D surface")
    assert other.legend.y() >= other.canvas.height()
    other.shutdown()
    qtbot.keyClick(stack.canvas, Qt.Key.Key_Left)
    settle(stack)
    assert not stack.canvas.chart.excuse
    assert colour_at(stack, 0.62, 0.7) != LIGHT.paper
