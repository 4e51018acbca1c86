"""Sliders, comparisons, the search of a view, and the layers that explain a run."""

import numpy as np
import pytest
from PySide6.QtGui import QAction

from manypeaks._scenes import Extent, Role
from window.test_statements import finished_map


def test_the_roots_follow_a_slider_in_one_run(user):
    user.type_formula("a = 1; x^2 + y^2 = 1; x + y = a")
    slider = user.sidebar.problem.formula.sliders.each["a"]
    for position, roots in ((120, 2), (130, 2), (180, 0)):
        slider.setValue(position)
        text = f"a = {slider.number():g};"
        user.wait(
            lambda text=text: bool(
                (shown := user.workspace.shown)
                and text in shown.recipe.text
                and shown.latest
                and shown.latest.finished
            )
        )
        sums = user.workspace.shown.latest.optima.points.sum(axis=1)
        assert sums == pytest.approx([slider.number()] * roots)
    assert len(user.workspace.runs) == 1


def test_equations_are_drawn_where_they_hold_and_not_at_a_pole(user):
    user.type_formula("x^2 + y^2 = 9; y = 1/x")
    user.set_bounds("-6", "6")
    user.window.run_controller.preview(user.sidebar.peek())
    lines = np.vstack([s.points for s in finished_map(user).shapes if s.role is Role.ZERO_CURVE])
    x, y = 12 * lines[np.isfinite(lines[:, 0])].T - 6
    is_on_circle, is_on_hyperbola = np.abs(np.hypot(x, y) - 3) < 0.02, np.abs(x * y - 1) < 0.1
    assert not np.column_stack([x, y])[~(is_on_circle | is_on_hyperbola)].tolist()
    assert min(is_on_circle.sum(), is_on_hyperbola.sum()) > 50


def test_one_click_searches_the_view_and_another_compares(user):
    user.quick_run()
    shapes = {shape.role: shape for shape in finished_map(user).shapes}
    assert len(set(shapes[Role.BASIN].groups)) == 4
    assert Role.TRAIL in shapes
    views = user.window.view_area.pane.views
    views.canvas.plot.show(Extent(0.6, 0.9, 0.55, 0.85))
    user.wait(views.search_here.isVisible)
    user.click(views.search_here)
    first = user.finish()
    assert first.latest.optima.points == pytest.approx(np.array([[3, 2]]))
    user.window.compare.click()
    second = user.finish()
    assert (second.recipe.plan.method, user.workspace.rival) == ("tdme", first)
    assert second.recipe.bounds == first.recipe.bounds


def test_roots_are_listed_by_position_and_a_note_is_in_sight(user):
    user.window.resize(1440, 800)
    user.quick_run("sin(x) = 0")
    model, view = user.table.model, user.table.view
    user.window.results.refresh()
    assert model.optima.points[model.rows, 0] == pytest.approx([-np.pi, 0, np.pi])
    user.sidebar.problem.goal.choose("min")
    assert "not isolated" in user.quick_run("(x^2+y^2+z^2-9)^2", budget="9000").latest.optima.notes
    user.window.results.refresh()
    user.wait(lambda: view.horizontalHeader().length() <= view.viewport().width())


def test_a_view_that_does_not_apply_has_no_shortcut(user):
    [entry] = [each for each in user.window.findChildren(QAction) if each.text() == "Objectives"]
    assert not entry.isEnabled()
    user.quick_run(method="ma-esn-mo")
    user.window.view_area.timeline.moves[next(iter(user.window.view_area.timeline.moves))].trigger()
    assert entry.isEnabled()
