"""Remake docs/images from the real window. It needs a screen of at least 1366 by 800."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.in_window import open_window, pass_time, wait
from PIL import Image

from manypeaks._catalogue import find_entry
from manypeaks._jobs import Recipe, examples
from manypeaks._runs import Plan

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
_GIF_FRAMES = 45


def example(words: str) -> Recipe:
    return next(each.recipe for each in examples() if words in each.title)


def listed(name: str, method: str, budget: int, dimension: int | None = None) -> Recipe:
    entry = find_entry(name)
    plan = Plan(method, budget=budget)
    return Recipe("catalogue", name, entry.box(dimension).bounds, entry.goal, plan=plan)


class Studio:
    def __init__(self, home: str) -> None:
        self.window = open_window(home)
        self.window.resize(1280, 740)
        self.workspace, self.views = self.window.workspace, self.window.view_area.pane.views

    def run(self, recipe: Recipe, *, view: str = "Map", speed: str = "brisk") -> Any:
        self.window.controls.speed.choose(speed)
        self.window.sidebar.show_recipe(replace(recipe, seed=1), with_seed=True)
        self.window.run_controller.start()
        wait(lambda: self.workspace.running is None)
        self.window.controls.speed.choose("rising")
        self.views.open_with(view)
        return self.workspace.shown

    def go_to(self, generation: int) -> None:
        frames = self.workspace.shown.replay.frames()[0]
        self.workspace.seek(
            next(each.bare.evaluations for each in frames if each.bare.generation >= generation)
        )

    def shoot(self, name: str, *, whole: bool = False) -> None:
        pass_time(0.4)
        self.views.canvas.wait()
        pass_time(0.4)
        path = IMAGES / f"{name}.png"
        (self.window if whole else self.views).grab().save(str(path))
        Image.open(path).convert("RGB").quantize(256, dither=Image.Dither.NONE).save(path)

    def film(self, name: str) -> None:
        from manypeaks_app._views import animation

        animation.MOST_FRAMES = _GIF_FRAMES
        self.views.canvas.wait()
        export = self.views.save_animation(IMAGES / f"{name}.gif")
        wait(lambda: not export.running)


def main(studio: Studio) -> None:
    window = studio.window
    window.set_theme("light")
    studio.run(example("Himmelblau"), speed="steady")
    studio.shoot("first-run", whole=True)
    plan = Plan("m-cma", {"niches": 8, "restart_points": 0, "step": 0.04}, budget=3000)
    studio.run(replace(example("Himmelblau"), plan=plan), speed="steady")
    studio.film("search")
    studio.run(listed("cec11", "tdme", 24_000))
    studio.go_to(520)
    studio.shoot("view-map")
    window.show_results(1)
    studio.shoot("events", whole=True)
    window.show_results(0)
    window.set_theme("dark")
    studio.views.open_with("3D surface")
    studio.shoot("view-surface")
    studio.run(listed("cec4", "m-cma", 6000))
    window.run_controller.compare_with("tdme")
    wait(lambda: studio.workspace.running is None)
    studio.workspace.seek(2500)
    studio.shoot("compare", whole=True)
    studio.workspace.show(studio.workspace.shown)
    window.set_theme("light")
    studio.run(example("constraint"))
    studio.shoot("constraint", whole=True)
    studio.run(example("(data)"), view="Fit")
    studio.shoot("fit", whole=True)
    for search in studio.workspace.runs:
        search.unsaved_seconds = 0
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Studio(folder))
