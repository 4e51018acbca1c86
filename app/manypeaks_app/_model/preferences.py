"""What the window remembers between launches."""

import base64
import contextlib
import io
import json
from pathlib import Path
from typing import Any, TypeVar

from manypeaks import InputError
from manypeaks._files import VERSION, header, read_records, replacing
from manypeaks._jobs import Recipe, pack_recipe, read_recipe

Kind = TypeVar("Kind")

_LARGEST_FILE = 4_000_000
_RECENT_FILES = 8


class Preferences:
    """A JSON file. Whatever is damaged in it, or of the wrong type, gives way to the default."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._values = self._read()

    def get(self, key: str, default: Kind) -> Kind:
        value = self._values.get(key)
        return value if type(value) is type(default) else default

    def update(self, **values: object) -> None:
        """Write these, and keep whatever another window has written meanwhile."""
        self._values |= self._read() | values
        with contextlib.suppress(OSError, InputError):  # Not worth interrupting anyone for.
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(self._path) as temporary:
                temporary.write_text(json.dumps(self._values, indent=1), encoding="utf-8")

    def recent_files(self) -> list[Path]:
        names: list[object] = self.get("recent", [])
        return [Path(name) for name in names if isinstance(name, str)][:_RECENT_FILES]

    def add_recent_file(self, path: Path) -> None:
        self._values |= self._read()
        paths = dict.fromkeys([path.absolute(), *self.recent_files()])
        self.update(recent=[str(each) for each in paths])

    def last_problem(self) -> Recipe | None:
        """It is kept as the start of a saved run, so that every later release can read it."""
        try:
            file = io.BytesIO(base64.b64decode(self.get("problem", "")))
            return read_recipe(next(read_records(file, "the settings")).fields)
        except (ValueError, OverflowError, StopIteration):
            return None

    def set_last_problem(self, recipe: Recipe) -> None:
        if len(record := pack_recipe(recipe)) < _LARGEST_FILE / 4:  # A fit's data may be large.
            self.update(problem=base64.b64encode(header(VERSION) + record).decode())

    def _read(self) -> dict[str, Any]:
        try:
            with self._path.open("rb") as file:
                values = json.loads(file.read(_LARGEST_FILE))
        except (OSError, ValueError, RecursionError):
            return {}
        return values if isinstance(values, dict) else {}
