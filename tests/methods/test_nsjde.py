import numpy as np
import pytest
from scipy.spatial.distance import cdist

from manypeaks._methods.nsjde.neighbourhoods import FREE, choose_donors, partition, replace
from manypeaks._methods.nsjde.novelty import clear, novelty
from manypeaks._methods.nsjde.variation import make_trials, random_donors, vary_controls
from methods.driving import bowl, drive, himmelblau, make_task


def column(*numbers):
    return np.array(numbers, float)[:, None]


def test_a_tenth_of_the_controls_are_drawn_anew():
    controls = vary_controls(np.full((5000, 2), 2.0), 0.1, np.random.default_rng(1))
    assert (controls < 2).mean(axis=0) == pytest.approx([0.1, 0.1], abs=0.02)
    assert controls.min(axis=0) == pytest.approx([0.1, 0], abs=0.02)


def test_the_four_roles_are_played_by_four_members():
    for row, donors in enumerate(random_donors(4, 1).tolist()):
        assert sorted([row, *donors]) == [0, 1, 2, 3]


@pytest.mark.parametrize(("crossover", "changed"), [(0.0, 1), (1.0, 6)])
def test_a_trial_takes_at_least_one_gene_from_the_mutant(crossover, changed):
    points = column(0, 0.5, 0.75, 0.25).repeat(6, axis=1)
    trial = make_trials(points, np.array([[1, 2, 3]]), np.array([[0.5, crossover]]), 1)[0]
    assert sorted(trial) == [0] * (6 - changed) + [0.75] * changed


def test_neighbourhoods_reach_half_way_to_the_next_maximum():
    points = column(0.1, 0.105, 0.5, 0.25, 0.95)
    homes, radii, eligible = np.empty(5, np.int64), np.ones(5), np.arange(5) < 3
    partition(cdist(points, points), np.arange(5), eligible, np.full(5, 0.01), homes, radii)
    assert homes.tolist() == [0, 0, 2, 0, FREE]
    assert radii[[0, 2]] == pytest.approx([0.2, 0.2])


def test_donors_are_the_nearest_neighbour_and_two_from_home_or_any_neighbourhood():
    members = np.linspace(0, 1, 40)[:, None] ** 2
    points, homes = np.vstack([members, np.full((120, 1), 9.0)]), np.repeat([0, 36], [36, 4])
    local, anywhere = (
        choose_donors(points, cdist(members, members), homes, locality, 1)
        for locality in (1.0, 0.0)
    )
    assert local[:, 0].tolist() == [1, *range(39)]
    assert (local[:, 1] != local[:, 2]).all()
    assert ((local[:, 1:] < 36) == (homes == 0)[:, None]).all()
    assert 0.35 < np.mean(anywhere[:, 1:] >= 36) < 0.65


def test_a_trial_beyond_its_parents_radius_competes_with_its_nearest_member():
    points, values = column(0.1, 0.5, 0.9), np.array([5.0, 5.0, 1.0])
    trials, results = column(0.45, 0.8, 0.2), np.array([4.0, 2.0, 3.0])
    taken = replace(points, values, np.array([0.1, 0.1, 1.0]), trials, results)
    assert taken.tolist() == [1, -1, -1]
    assert (points.ravel().tolist(), values.tolist()) == ([0.1, 0.45, 0.9], [5, 4, 1])
    assert (trials.ravel().tolist(), results.tolist()) == ([0.5, 0.8, 0.2], [5, 2, 3])


def test_novelty_is_the_mean_distance_to_the_nearest():
    assert novelty(column(0, 5), column(1, 3, 9), 2).tolist() == [2, 3]


def test_clearing_takes_the_worst_of_the_crowded_and_spares_the_maxima():
    homes, values = np.array([0, 0, 0, 0, 4, 4]), np.array([0.0, 2, 3, 1, 0, 9])
    assert clear(homes, values, 99).tolist() == [2, 1, 5, 3]


@pytest.mark.parametrize("novel", [0, 15])
def test_the_picture_shows_the_maxima_and_the_novel_points(novel):
    pictures, task = [], make_task(2, 20_000)
    drive("nsjde", himmelblau, task, lambda each: pictures.append(each.picture()), novel=novel)
    assert len(pictures[-1].marks[0].positions) == novel
    numbers = [sorted(picture.ellipsoids.groups) for picture in pictures[-50:]]
    assert numbers == [sorted(pictures[-1].states)] * 50


@pytest.mark.parametrize("name", ["de", "jde"])
def test_one_population_settles_at_the_bottom(name):
    method = drive(name, bowl, make_task(3, 15_000))
    assert method.candidates().points == pytest.approx(np.full((1, 3), 0.3), abs=1e-4)
    assert method.settled
