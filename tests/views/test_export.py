from xml.etree import ElementTree

import pytest
from PIL import Image, ImageColor

from manypeaks import InputError
from manypeaks_app._theme import LIGHT
from manypeaks_app._views.stack import VIEW_TITLES
from views.showing import bowl, show_run


@pytest.mark.parametrize("title", ["Map", "3D surface"])
def test_a_png_shows_the_optimum(stack, tmp_path, title):
    show_run(stack, bowl())
    stack.show_view(VIEW_TITLES.index(title))
    stack.save_figure(tmp_path / "figure.PNG")
    with Image.open(tmp_path / "figure.PNG") as image:
        colours = {colour for _, colour in image.convert("RGB").getcolors(10**6)}
        assert image.width > 2 * stack.canvas.width()
    assert ImageColor.getrgb(LIGHT.gold) in colours


def test_svg_and_pdf_hold_curves_and_text_but_no_bitmaps(stack, tmp_path):
    show_run(stack, bowl(names=["a<b", "c&d"]))
    stack.save_figure(tmp_path / "figure.svg")
    stack.save_figure(tmp_path / "figure.pdf")
    drawing = ElementTree.parse(tmp_path / "figure.svg")
    texts = {text.text.strip() for text in drawing.findall(".//{*}text")}
    assert {"a<b", "c&d", "Ghost territories", "200"} <= texts
    assert not drawing.findall(".//{*}image")
    pdf = (tmp_path / "figure.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    assert b"/Subtype /Image" not in pdf


@pytest.mark.parametrize(
    ("name", "cause"), [("gone/figure.png", "does not exist"), ("figure.jpg", ".png or .svg")]
)
def test_a_failed_save_says_why(stack, tmp_path, name, cause):
    show_run(stack, bowl())
    with pytest.raises(InputError, match=cause):
        stack.save_figure(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_an_animation_has_a_bounded_number_of_frames(stack, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr("manypeaks_app._views.animation.MOST_FRAMES", 3)
    show_run(stack, bowl(), frames=9)
    with qtbot.waitSignal(stack.save_animation(tmp_path / "run.gif").saved, timeout=60_000):
        pass
    with Image.open(tmp_path / "run.gif") as animation:
        assert animation.n_frames == 3
    assert not stack.canvas.holding


def test_a_cancelled_animation_leaves_the_old_file(stack, qtbot, tmp_path):
    (tmp_path / "run.gif").write_text("old")
    show_run(stack, bowl(), frames=30)
    export = stack.save_animation(tmp_path / "run.gif")
    qtbot.waitUntil(lambda: stack.canvas.holding, timeout=30_000)
    export.dialog.close()
    assert not export.running
    assert not stack.canvas.holding
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_animation_needs_a_run(stack, tmp_path):
    stack.set_problem(bowl())
    with pytest.raises(InputError, match="no run"):
        stack.save_animation(tmp_path / "run.gif")
