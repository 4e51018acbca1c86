"""Write docs/settings.md from the methods' own declarations."""

from pathlib import Path

from manypeaks._methods import METHODS, Setting, describe_settings, load_method

PAGE = Path(__file__).resolve().parent.parent / "docs" / "settings.md"

_INTRODUCTION = """# Methods and their settings

Give a setting as `--set KEY=VALUE`, in `options={...}`, or in the window's form. `auto` as a value
leaves the choice to the method. `scripts/settings_page.py` writes this page.
"""


def page() -> str:
    alike: dict[tuple[Setting, ...], list[str]] = {}
    for name in METHODS:
        alike.setdefault(describe_settings(load_method(name).settings_type), []).append(name)
    lines = [_INTRODUCTION]
    for settings, names in alike.items():
        lines += [f"## {', '.join(names)}", ""]
        lines += [f"- `{name}`: {METHODS[name].title}" for name in names]
        lines += ["", "| setting | default | allowed | meaning |", "| --- | --- | --- | --- |"]
        lines += [
            f"| `{each.name}` | {each.default_in_words} | {each.allowed} | {each.help} |"
            for each in settings
        ]
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
