import numpy as np
import pytest

from slotweave.topologies import InputError, load
from slotweave.topologies.geometry import from_positions
from slotweave.topologies.grids import fit_grid

STEPS = np.array([(x, y) for x in range(4) for y in range(4) if (x, y) != (1, 2)])


def fit(points, radio_range=1.0):
    return fit_grid(from_positions(list(map(str, range(len(points)))), points, radio_range, "net"), "vcm", "use serena")


@pytest.mark.parametrize(("spacing", "origin"), [(1, 0), (0.1, -0.7), (2.5, 1.25), (30, 500_007.5), (1, 0.75)])
def test_any_spacing_and_origin_with_holes(spacing, origin):
    grid = fit(STEPS * spacing + origin, 2 * spacing)
    assert (grid.points - grid.points[0]).tolist() == STEPS.tolist()
    assert (grid.spacing, grid.range) == pytest.approx((spacing, 2))


def test_a_grid_through_the_origin_keeps_its_coordinates():
    assert fit(STEPS - 2).points.tolist() == (STEPS - 2).tolist()
    assert fit([(3, 4)]).points.tolist() == [[3, 4]]


@pytest.mark.parametrize(("extra", "fault"), [((1.4, 2), "is off the grid"), ((0, 0), "shares its grid point")])
def test_the_stray_node_is_named(extra, fault):
    with pytest.raises(InputError, match=f'node "15" .* {fault}.*; use serena'):
        fit([*STEPS, extra])


def test_a_grid_needs_positions():
    with pytest.raises(InputError, match="has no positions"):
        fit_grid(load("ring:4"), "vcm", "use serena")
