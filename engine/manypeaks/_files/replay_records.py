"""The records of a .peaks file that hold the replay, and so the optima."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from manypeaks._answers import Optima
from manypeaks._arrays import Ints
from manypeaks._files.picture_record import picture_fields, read_picture
from manypeaks._files.records import Fields, number, pack
from manypeaks._methods import Picture
from manypeaks._problems import Box
from manypeaks._runs import Changes, Event, Frame, Replay, Snapshot

REPLAY_RECORDS = ("optima", "frame", "events")


class ReplayWriter:
    """Remembers what it has written, so that it can be asked again for what is new."""

    def __init__(self, replay: Replay, events_written: int = 0) -> None:
        self._replay = replay
        self._events_written = events_written
        self._base: Optima | None = None

    def records(self, start: int, stopped: bool) -> Iterator[bytes]:
        """The frames from the index `start` on. `stopped` says that the last is no natural end."""
        frames, found = self._replay.frames(start)
        events = self._replay.events(self._events_written)
        self._events_written = self._replay.events_added
        if events:
            yield pack("events", events=[_event_fields(event) for event in events])
        for frame in frames:
            if frame.changes.base is not self._base:
                self._base = frame.changes.base
                yield pack("optima", **_optima_fields(self._base))
            latest = {"found": found, "stopped": stopped} if frame is frames[-1] else {}
            yield pack("frame", **_frame_fields(frame), **latest)


class ReplayReader:
    def __init__(self, box: Box) -> None:
        self.replay = Replay(box)
        self.ended = False
        """Whether the last frame shows a run that came to its own end."""
        self._box = box
        self._base = Optima.none(len(box.names))
        self._evaluations = 0
        self._found: Ints | None = None

    def read(self, kind: str, fields: Fields) -> None:
        if kind == "optima":
            self._base = self._optima(fields)
        elif kind == "events":
            self.replay.add_events(
                Event(each.count("generation"), each.count("evaluations"), each.take("text", str))
                for each in fields.parts("events")
            )
        else:
            self._frame(fields)

    def finish(self) -> Replay:
        if self._found is not None:
            self.replay.restore_dates(self._found)
        return self.replay

    def _frame(self, fields: Fields) -> None:
        changes = self._changes(fields)
        try:
            picture = read_picture(fields.part("picture"), self._box.dimension)
        except ValueError:  # No picture is worth refusing a run's optima and evaluations for.
            picture = Picture()
        best = fields.number("best")
        snapshot = Snapshot(
            generation=fields.count("generation"),
            evaluations=fields.count("evaluations"),
            budget=fields.count("budget"),
            best=math.nan if best is None else best,
            picture=picture,
            optima=changes.base,
            events=(),
            finished=fields.take("finished", bool),
            message=fields.take("message", str, ""),
        )
        if snapshot.evaluations < self._evaluations:
            raise ValueError("the frames are out of order")
        self._evaluations = snapshot.evaluations
        self.replay.add_frame(Frame.of(snapshot, changes))
        self.ended = snapshot.finished and not fields.take("stopped", bool, "found" not in fields)
        if "found" in fields:
            self._found = fields.array("found", int, len(changes))
        else:
            self._found = np.broadcast_to(snapshot.evaluations, len(changes))

    def _changes(self, fields: Fields) -> Changes:
        if "stretches" not in fields:
            return Changes.whole(self._base)
        extra = self._optima(fields.part("extra"))
        stretches = fields.array("stretches", int, None, 2)
        rows = len(self._base) + len(extra)
        inside = (stretches >= 0).all() and (stretches <= rows).all()
        if not inside or (stretches.sum(axis=1) > rows).any() or stretches[:, 1].sum() > rows:
            raise ValueError("it names optima that do not exist")
        return Changes(self._base, extra, stretches)

    def _optima(self, fields: Fields) -> Optima:
        values = fields.array("values", float, None)
        points = fields.array("points", float, len(values), len(self._box.names))
        if not np.isfinite(points).all():
            raise ValueError("an optimum is not at a finite point")
        kinds, notes = (_read_column(fields.part(name), len(values)) for name in ("kinds", "notes"))
        errors = fields.array("errors", float, *points.shape) if "errors" in fields else None
        return Optima(points, values, kinds, fields.array("hits", int, len(values)), notes, errors)


def _frame_fields(frame: Frame) -> dict[str, Any]:
    bare, changes = frame
    fields: dict[str, Any] = {
        "generation": bare.generation,
        "evaluations": bare.evaluations,
        "budget": bare.budget,
        "best": number(bare.best),
        "finished": bare.finished,
        "message": bare.message,
        "picture": picture_fields(bare.picture),
    }
    if not changes.is_whole:
        fields |= {"extra": _optima_fields(changes.extra), "stretches": changes.stretches}
    return fields


def _event_fields(event: Event) -> dict[str, Any]:
    return {"generation": event.generation, "evaluations": event.evaluations, "text": event.text}


def _optima_fields(optima: Optima) -> dict[str, Any]:
    return {
        "points": optima.points,
        "values": optima.values,
        "hits": optima.hits,
        "kinds": _column(optima.kinds),
        "notes": _column(optima.notes),
    } | ({} if optima.errors is None else {"errors": optima.errors})


def _column(texts: tuple[str, ...]) -> dict[str, Any]:
    places = {text: place for place, text in enumerate(dict.fromkeys(texts))}
    return {"texts": list(places), "rows": np.array([places[text] for text in texts], np.int64)}


def _read_column(fields: Fields, length: int) -> tuple[str, ...]:
    texts, rows = fields.texts("texts"), fields.array("rows", int, length)
    if ((rows < 0) | (rows >= len(texts))).any():
        raise ValueError("it names a text that does not exist")
    return tuple(np.array(texts, object)[rows])
