import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotweave.emulator import run
from slotweave.planners import plan
from slotweave.schedules.check import find_conflicts
from slotweave.schedules.playback import PlayOptions, play, play_schedule
from slotweave.schedules.result import judge
from slotweave.schedules.rules import Rule
from slotweave.schedules.rules.physical import Sinr
from slotweave.schedules.schedule import Schedule
from slotweave.topologies import InputError, load

NETWORK = "random:150,degree=9"
STRICT = Rule()


def colored(network, colors, rule=STRICT, **rest):
    return judge(Schedule(load(network), np.array(colors), rule, **rest))


def test_beacons_on_a_path_counted_slot_by_slot():
    assert play(colored("path:4", [0, 1, 2, 0])).to_json() == {
        "traffic": "beacon",
        "radio": "links",
        "frame": 3,
        "cycles": 1,
        "transmissions": 4,
        "sent": 6,
        "delivered": 6,
        "collisions": 0,
        "max_delay": 3,
        "mean_delay": 2.0,
        "energy": 10,
    }


def test_readings_against_the_order_of_slots_take_a_cycle_a_hop():
    slow, quick = (play(colored("path:4", colors), "gather") for colors in ([0, 1, 2, 3], [3, 2, 1, 0]))
    assert (slow.delivered, slow.cycles, slow.max_delay, slow.mean_delay) == (3, 3, 10, 6.0)
    assert (slow.transmissions, slow.energy) == (6, 6 + 7)
    assert (quick.delivered, quick.cycles, quick.max_delay, quick.transmissions, quick.energy) == (3, 1, 3, 3, 6)


def test_a_collision_loses_every_reading_in_the_packet():
    played = play(colored("path:5", [0, 1, 2, 1, 0]), "gather", root="2")
    assert (played.sent, played.delivered, played.collisions) == (4, 0, 2)


def test_a_node_cannot_receive_while_it_transmits():
    for radio in ({}, {"rho": 1}, {"beta": 1}):
        assert play(colored("grid:2x1", [0, 0]), **radio).collisions == 2


def test_a_node_with_no_slot_forwards_nothing_and_an_absent_one_has_no_reading():
    played = play(colored("path:4", [0, 1, -1, 2]), "gather")
    assert (played.sent, played.delivered, played.collisions) == (3, 1, 0)
    assert play(colored("path:3", [0, 1, -1], absent=frozenset({2})), "gather").sent == 1


def test_a_reading_never_crosses_a_link_that_is_not_there():
    cut = load("path:5").edited([[1, 2]], [])
    result = judge(Schedule(cut, np.array([0, 1, 2, 0, 1]), Rule("pseudo"), np.array([-1, 0, 1, 2, 3])))
    readings, beacons, packets = (play(result, traffic) for traffic in ("gather", "beacon", "periodic"))
    assert (readings.delivered, readings.sent, readings.collisions, readings.dead_links) == (1, 4, 0, 1)
    assert (beacons.delivered, beacons.sent) == (6, 8)
    assert (packets.delivery, packets.lost["retries"], packets.collisions) == (0.25, 300, 0)


def test_the_measured_radio_hears_what_is_too_weak_for_a_link(tmp_path):
    links = "a,b,1 b,a,1 b,c,1 c,b,1 c,d,1 d,c,1 d,b,0.2 b,d,0"
    (tmp_path / "links.csv").write_text("\n".join(["src,dst,pdr", *links.split()]))
    result = colored(tmp_path / "links.csv", [0, 1, 2, 0])
    assert (result.valid, play(result).collisions) == (True, 0)
    assert play(result, rule="measured").collisions == result.exposed == 1


def test_empty_slots_cost_nothing():
    assert play(colored("path:3", [0, 2_000_000_000, 7]), "gather").max_delay == 2_000_000_001


def test_a_strict_schedule_has_no_collisions():
    result = run(NETWORK, "serena", hops=2)
    beacons, readings = play(result), play(result, "gather")
    assert (beacons.delivered, beacons.collisions) == (2 * result.links, 0)
    assert beacons.energy == result.nodes + 2 * result.links
    assert readings.delivered == readings.sent > 0


@pytest.mark.parametrize("make", [lambda: run(NETWORK, "dband"), lambda: plan(NETWORK, "twice-degree")])
def test_a_pseudo_schedule_collides_only_off_the_tree(make):
    result = make()
    assert play(result).collisions > play(result).tree_collisions == play(result, "gather").collisions == 0


def test_strategic_serena_gathers_in_one_cycle():
    played = play(run(NETWORK, "serena", rule="strategic"), "gather")
    assert (played.delivered, played.cycles) == (played.sent, 1)
    assert play(run(NETWORK, "serena"), "gather").cycles > 1


@pytest.mark.parametrize("rule", [STRICT, Rule("interference", rho=1.7), Rule("sinr", sinr=Sinr(3, 2, 0.1))], ids=str)
def test_the_radio_and_the_checker_agree(rule):
    verdicts = set()
    for seed in range(40):
        topology, rng = load("random:24,degree=3", seed=seed), np.random.default_rng(seed)
        schedule = Schedule(topology, rng.permutation(24) % rng.integers(14, 24), rule)
        played, valid = play_schedule(schedule, {}, "beacon", PlayOptions()), not find_conflicts(schedule)
        assert valid == (played.collisions == 0)
        assert played.delivered + played.collisions == played.sent
        verdicts.add(valid)
    assert verdicts == {True, False}


def test_a_schedule_can_be_tried_on_a_harsher_radio():
    result = plan("grid:8x8")
    assert play(result, rho=2).collisions > play(result, rho=1).collisions == 0


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["gossip"], {}, 'unknown traffic "gossip"'),
        ([], {"root": "0,0"}, "do not apply to beacons"),
        ([], {"rho": 2, "beta": 3}, "beta= does not apply"),
        ([], {"rule": "measured"}, "needs delivery ratios"),
        (["gather"], {"period": 2}, 'period= applies only with traffic="periodic"'),
        (["periodic"], {"period": 0}, "period= must be a number"),
        (["periodic"], {"period": float("nan")}, "period= must be a number"),
        (["periodic"], {"period": 5, "duration": 1}, "duration= must be a number of at least 5"),
        (["periodic"], {"queue": 0}, "queue= must be a whole number"),
        (["periodic"], {"retries": 1.5}, "retries= must be a whole number"),
        (["periodic"], {"period": 0.01, "duration": 1e9}, "shorter duration="),
        ([], {"hops": 3}, 'unknown option "hops"'),
        (["gather"], {"root": "0,0"}, "its own routes"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(arguments, options, message):
    with pytest.raises(InputError, match=message):
        play(plan("grid:5x5", "orchid"), *arguments, **options)


@pytest.fixture(scope="module")
def orchid():
    return plan("disk:5", "orchid")


def test_highways_that_share_their_slots_collide(orchid):
    details = copy.deepcopy(orchid.details)
    for highway in details["highways"]:
        highway["slots"] = [0, 1, 2, 3]
    played = play_schedule(orchid.schedule, details, "gather", PlayOptions())
    assert played.collisions > 0 and played.delivered < played.sent


def places(value):
    """Every (container, key) within a JSON value."""
    for key in list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@given(st.data(), st.sampled_from([None, -1, 0, 3, 10**30, 0.5, True, "0,0", "1,0", "x", [], {}, [[]], {"path": 1}]))
def test_a_damaged_cycle_plays_or_is_refused(orchid, data, junk):
    details = copy.deepcopy(orchid.details)
    key = data.draw(st.sampled_from(sorted(details)))
    container, place = data.draw(st.sampled_from([(details, key), *places(details[key])]))
    container[place] = junk
    try:
        played = play_schedule(orchid.schedule, details, "gather", PlayOptions())
    except InputError as error:
        assert str(error).startswith("the schedule: ")
    else:
        assert 0 <= played.delivered <= played.sent
