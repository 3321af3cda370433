from statistics import mean

import pytest

from slotweave.agents.beacon import Heard
from slotweave.emulator import run
from slotweave.topologies import InputError

NETWORK = "random:30,degree=6"


@pytest.mark.parametrize("options", [{}, {"mac": "aloha"}, {"mac": "csma", "loss": 0.3}])
def test_it_colors_validly_and_falls_silent_with_no_link_layer(options):
    result = run(NETWORK, "beacon", **options)
    assert result.valid and result.stopped is None and list(result.by_type) == ["BEACON"]


def test_one_beacon_is_too_few():
    assert not run(NETWORK, "beacon", mac="aloha", loss=0.5, params={"beacons": 1}).valid


def test_moving_down_leaves_no_node_above_a_free_color():
    result = run(NETWORK, "beacon", params={"compact": True})
    topology, colors = result.schedule.topology, result.schedule.colors
    for node, color in enumerate(colors):
        rivals = {far for near in topology.neighbors(node) for far in (near, *topology.neighbors(near))} - {node}
        assert set(range(color)) <= {colors[rival] for rival in rivals}


@pytest.mark.slow
def test_a_hub_is_not_drowned_out_and_lists_its_neighbors_in_runs():
    result = run("star:54", "beacon", mac="csma", max_rounds=20_000)
    assert result.valid and result.stopped is None and 110 < result.radio["max_frame_bytes"] <= 127


def test_a_run_of_nodes_may_wrap_around():
    beacon = Heard(0, (8, 9, 2), (1, 2, 3), whole=False)
    assert [node for node in range(11) if beacon.covers(node)] == [0, 1, 2, 8, 9, 10]


def test_it_mends_the_conflict_that_a_new_link_makes():
    events = [{"round": 5000, "link-up": [node, node + 5]} for node in range(5)]
    result = run("ring:10", "beacon", mac="csma", events=events)
    assert result.valid and result.rounds > 5000


@pytest.mark.parametrize("option", [{"raw": True}, {"access": 0.5}, {"discover": "auto"}])
def test_it_refuses_what_it_does_for_itself(option):
    with pytest.raises(InputError, match="does not apply to beacon"):
        run("path:3", "beacon", mac="csma", **option)


@pytest.mark.slow
def test_it_settles_three_times_as_soon_as_serena_with_a_third_more_slots_at_most():
    beacon, serena = (
        [run("random:100,degree=12", protocol, mac="aloha", seed=seed) for seed in range(5)]
        for protocol in ("beacon", "serena")
    )
    assert all(result.valid for result in beacon)
    assert 3 * mean(result.rounds for result in beacon) <= mean(result.rounds for result in serena)
    assert mean(result.slots for result in beacon) <= 4 / 3 * mean(result.slots for result in serena)
