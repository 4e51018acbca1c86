import gc
import tracemalloc

import numpy as np
import pytest

from manypeaks._answers.table.optima import Optima
from manypeaks._methods.picture import GroupState, Picture, Points
from manypeaks._problems.box import Box
from manypeaks._runs import replay as replay_module
from manypeaks._runs.replay import Replay
from manypeaks._runs.snapshot import Event, Snapshot

BOX = Box([("x", 0, 1), ("y", 0, 1000)])
PLACES = np.random.default_rng(0).random((50_000, 2)) * [1, 1000]


def table(points):
    order = np.argsort(points[:, 0])
    count = len(points)
    hits = np.ones(count, np.int64)
    return Optima(points[order], points[order, 0], ("local",) * count, hits, ("",) * count)


def snapshot(step, optima, population=0, events=()):
    points = Points(np.zeros((population, 2)), np.zeros(population), np.zeros(population, int))
    states = {group: GroupState(f"niche {group}", step / 3, step / 7) for group in range(4)}
    picture = Picture(points, states=states, niches=4)
    return Snapshot(step, 10 * step, 10**6, -float(step), picture, optima, events, False, "")


def test_frames_are_found_by_evaluations():
    replay = Replay(BOX)
    for step in (1, 2, 7):
        replay.add(snapshot(step, table(PLACES[:step])))
    assert [replay.at(count).generation for count in (0, 10, 69, 70, 999)] == [1, 1, 2, 7, 7]
    assert np.array(replay.progress()).tolist() == [[10, 20, 70], [1, 2, 7], [-1, -2, -7], [4] * 3]


@pytest.mark.parametrize("population", [0, 100])
def test_real_memory_stays_under_the_cap_and_discoveries_are_kept(population):
    moments = [3, 4, 333, 601]
    Replay(BOX).add(snapshot(0, table(PLACES[:1])))
    tracemalloc.start()
    replay = Replay(BOX, max_bytes=500_000)
    empty = tracemalloc.get_traced_memory()[0]
    for step in range(700):
        replay.add(snapshot(step, table(PLACES[: sum(step >= at for at in moments)]), population))
    gc.collect()
    held = tracemalloc.get_traced_memory()[0] - empty
    tracemalloc.stop()
    assert 150_000 < held <= 500_000
    assert replay.discoveries().tolist() == [10 * at for at in moments]
    assert [replay.at(10 * at).generation for at in [0, *moments, 699]] == [0, *moments, 699]
    assert np.diff(replay.progress().evaluations).max() < 5 * 7000 / len(replay)


def test_large_tables_are_shared_and_come_back_exactly():
    replay = Replay(BOX)
    tables = [table(PLACES[step : 49_000 + 20 * step]) for step in range(12)]
    for step, optima in enumerate(tables):
        optima.hits[step] = 5
        replay.add(snapshot(step, optima))
    assert replay.nbytes < 2 * 50_000 * 48
    for index in (0, 5, 11):
        kept, given = replay[index].optima, tables[index]
        assert all(np.array_equal(vars(kept)[name], value) for name, value in vars(given).items())
    assert replay.found_at(PLACES[49_090]) == 50


def test_the_cap_holds_when_every_frame_is_a_discovery():
    replay = Replay(BOX, max_bytes=200_000)
    for step in range(1, 300):
        replay.add(snapshot(step, table(PLACES[:step])))
        assert replay.nbytes <= 200_000
    assert replay.found_at(PLACES[149]) == 1500


def test_an_optimum_keeps_its_date_while_refined_or_briefly_absent():
    replay = Replay(BOX)
    for step, points in enumerate([[[0.5, 500]], [[0.501, 501]], [[0.1, 0]], [[0.501, 502]]], 1):
        replay.add(snapshot(step, table(np.array(points, float))))
    assert replay.discoveries().tolist() == [10]


def test_only_the_latest_events_are_held(monkeypatch):
    monkeypatch.setattr(replay_module, "MAX_EVENTS", 3)
    replay = Replay(BOX)
    for step in range(5):
        replay.add(snapshot(step, table(PLACES[:0]), events=(Event(step, step, str(step)),)))
    assert [event.text for event in replay.events()] == ["2", "3", "4"]
    assert [event.text for event in replay.events(since=4)] == ["4"]
