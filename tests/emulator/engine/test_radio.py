import asyncio
from statistics import mean

import pytest
import rogues

from slotweave.agents import Agent
from slotweave.emulator import AgentError, run
from slotweave.emulator.emulation import WatchedEmulation
from slotweave.topologies import InputError

NETWORK = "random:24,degree=5"


class Talker(Agent):
    """Node 0 only listens. Each other node has 400 frames to send."""

    messages = (rogues.Note,)

    def start(self):
        self.decide(self.id)
        for _ in range(400 * bool(self.id)):
            self.broadcast(rogues.Note(0))


class Bulky(Agent):
    messages = (rogues.Note,)
    size = 5000

    def start(self):
        self.text = self.random.randbytes(self.size) if self.id == 0 else None
        if self.text:
            self.broadcast(rogues.Note(self.text))
            self.decide(0)

    def receive(self, sender, message):
        self.text = message.value
        self.decide(self.id)


class Greeter(Agent):
    """Decides when it has heard from every neighbor."""

    messages = (rogues.Note,)

    def start(self):
        self.unheard = set(self.neighbors)
        self.broadcast(rogues.Note(0))

    def receive(self, sender, message):
        self.unheard.remove(sender)
        if not self.unheard:
            self.decide(self.id)


class Largest(Bulky):
    size = (1 << 20) - 8


def traced(network, protocol, **options):
    async def watch():
        emulation, sent = WatchedEmulation(network, protocol, **options), []
        emulation.tap(messages=True)
        async with emulation:
            while step := await emulation.step():
                sent += step.sent
            return await emulation.result(), sent

    return asyncio.run(watch())


def outcome(result):
    return {key: value for key, value in result.to_json().items() if key != "transport"}


@pytest.mark.parametrize(("protocol", "mac"), [("serena", "csma"), ("oserena", "aloha"), ("dband", "csma")])
def test_the_radio_changes_the_cost_and_not_the_colors(protocol, mac):
    result = run(NETWORK, protocol, mac=mac, loss=0.1)
    assert result.valid and result.colors == run(NETWORK, protocol).colors
    radio = result.radio
    assert radio["ticks"] == result.rounds and radio["seconds"] == result.rounds / 100
    assert radio["frames"] == result.messages and radio["collisions"] and 20 < radio["max_frame_bytes"] <= 127


@pytest.mark.parametrize("protocol", ["drand", "vcm", "cascade", rogues.Counter])
def test_other_protocols_run_on_it_unchanged(protocol):
    assert run("grid:3x3", protocol, mac="csma").valid


def test_two_hidden_senders_meet_the_closed_form():
    result = run("star:3", Talker, mac="csma", raw=True, access=0.4, loss=0.3, max_rounds=900)
    assert result.deliveries / 900 == pytest.approx(2 * 0.4 * 0.6 * 0.7, abs=0.05)
    assert result.radio["collisions"] / 900 == pytest.approx(0.4 * 0.4, abs=0.04)


def test_a_sender_hears_nothing_and_a_lost_frame_says_with_whom_it_collided():
    result, sent = traced("path:4", Talker, mac="aloha", raw=True, access=1, max_rounds=1)
    assert result.deliveries == 1
    assert {each.sender: dict(each.collisions) for each in sent} == {
        1: {2: [2, 3]},
        2: {1: [1], 3: [3]},
        3: {2: [1, 2]},
    }


def test_each_direction_has_its_ratio_and_an_unlinked_node_interferes(tmp_path):
    (path := tmp_path / "links.csv").write_text("src,dst,pdr\n0,1,1\n1,0,0.6\n2,3,1\n3,2,1\n2,0,0.2\n")
    _, sent = traced(path, Talker, mac="aloha", raw=True, access=0.5)
    fates = [(each.arrivals[0], dict(each.collisions)) for each in sent if each.sender == 1]
    assert {tuple(others[0]) for _, others in fates if others} == {(2,)}
    assert mean(bool(arrivals) for arrivals, others in fates if not others) == pytest.approx(0.6, abs=0.1)


def test_energy_by_hand():
    """400 messages of 4 bytes, one a tick, from one node to the other."""
    airtime = (6 + 11 + 4) * 32e-6
    expected = 400 * 3 * (17.4 * airtime + 18.8 * (1.1e-3 + airtime)) / 2
    radio = run("path:2", Talker, mac="aloha", raw=True, access=1).radio
    assert radio["frames"] == 400 and radio["millijoules"] == pytest.approx(expected, abs=0.001)


async def test_idle_ticks_are_skipped():
    steps = 0
    async with WatchedEmulation("path:3", mac="aloha", access=1e-6) as emulation:
        while await emulation.step():
            steps += 1
        assert steps < 500 and (await emulation.result()).rounds > 10**6


@pytest.mark.parametrize(
    ("options", "spread"),
    [({"mac": "csma", "discover": 150}, {"workers": 3}), ({"mac": "aloha", "loss": 0.1}, {"transport": "udp"})],
)
def test_one_seed_gives_one_result_and_one_trace_on_any_shards(options, spread):
    events = [{"round": 170, "crash": 5}] + [{"round": 200, "link-up": [0, 13]}] * ("discover" not in options)
    alone, sent = traced("ring:16", "serena", events=events, **options)
    result, also_sent = traced("ring:16", "serena", events=events, **options, **spread)
    assert outcome(result) == outcome(alone) and plain(also_sent) == plain(sent)


def plain(value):
    return [plain(each) for each in value] if isinstance(value, list | tuple) else value


@pytest.mark.parametrize(
    ("agent", "options"),
    [
        (Bulky, {"mac": "csma", "loss": 0.2}),
        (Largest, {"loss": 0.3}),
        pytest.param(Largest, {"mac": "csma"}, marks=pytest.mark.slow),
    ],
)
def test_a_long_message_arrives_whole(agent, options):
    result = run("star:3", agent, **options)
    assert result.valid and len({agent.text for agent in result.agents.values()}) == 1


def test_without_the_link_layer_a_message_must_fit_a_frame():
    with pytest.raises(AgentError, match="5,006 bytes does not fit the 116"):
        run("path:2", Bulky, mac="csma", raw=True)


@pytest.mark.parametrize("options", [{"mac": "csma"}, {"loss": 0.3, "reorder": 0.3, "duplicate": 0.3}])
def test_serena_repairs_itself_over_the_link_layer(options):
    events = [
        {"round": 5, "join": 7},
        {"round": 9, "restart": 1},
        {"round": 20, "link-up": [0, 4]},
        {"round": 21, "link-down": [2, 3]},
        {"round": 22, "link-up": [2, 3]},
        {"round": 300, "crash": 5},
    ]
    result = run("ring:9", events=events, **options)
    assert result.valid and result.stopped is None


def test_a_dead_neighbor_is_named_and_a_healed_one_is_not():
    crashed = run("path:5", "dband", mac="csma", events=[{"round": 1, "crash": 2}])
    assert crashed.stopped == "stall" and "from 2 (off)" in crashed.waiting["3"]
    cut = [{"round": 2, "partition": [0]}]
    assert "LINK-ACK from 0" in run("path:3", mac="csma", events=cut).waiting["1"]
    assert run("path:3", mac="csma", events=[*cut, {"round": 10**6, "heal": True}]).valid
    cut = [{"round": 100, "partition": [0]}]
    assert run("path:2", mac="csma", discover=100, events=cut).waiting["1"] == "LINK-HELLO from 0"


def test_a_dead_neighbor_is_named_also_where_only_nodes_with_a_color_miss_it():
    class Source(Bulky):
        def start(self):
            super().start()
            if self.id == 1:
                self.decide(1)

    result = run("ring:3", Source, mac="csma", events=[{"round": 1, "partition": [1]}])
    assert result.undecided == ["2"] and next(iter(result.waiting.items())) == ("0", "LINK-ACK from 1")


@pytest.mark.parametrize("protocol", ["serena", "dband"])
def test_discovery_finds_the_neighbors(protocol):
    result = run("random:14,degree=4", protocol, mac="csma", discover="auto")
    assert result.colors == run("random:14,degree=4", protocol).colors and result.radio["links_missed"] == 0
    assert 0 < result.radio["discovery_ticks"] <= result.rounds and result.parameters["discover"] == "auto"


@pytest.mark.slow
def test_a_hub_finds_all_its_leaves():
    assert run("star:35", Greeter, mac="csma", discover="auto").radio["links_missed"] == 0


def test_a_missed_link_shows_as_the_conflict_that_it_causes():
    result = run(NETWORK, mac="aloha", discover=25)
    found = {frozenset((agent.id, other)) for agent in result.agents.values() for other in agent.neighbors}
    assert not result.valid and result.conflicts and result.stopped is None
    assert 0 < result.radio["links_missed"] == len(result.radio["missed"])
    assert result.radio["links_missed"] == result.schedule.topology.link_count - len(found)


def test_a_missed_tree_link_ends_in_a_stall():
    assert run("path:3", "dband", mac="aloha", discover=1).stopped == "stall"


@pytest.mark.slow
def test_the_leaves_of_the_largest_star_that_is_allowed_do_not_drown_out_its_hub():
    assert run("star:97", Greeter, mac="csma").valid


@pytest.mark.parametrize(
    ("network", "options", "cause"),
    [
        ("path:3", {"access": 0.5}, "access= does not apply without mac"),
        ("path:3", {"discover": 9}, "discover= does not apply without mac"),
        ("path:3", {"mac": "tdma"}, "aloha, csma"),
        ("path:3", {"mac": "csma", "access": 0}, "probability"),
        ("path:3", {"mac": "csma", "discover": "soon"}, "whole number of ticks"),
        ("path:3", {"mac": "csma", "discover": 0}, "whole number of ticks"),
        ("path:3", {"mac": "csma", "delay": "1:2"}, "delay= does not apply with mac"),
        ("path:3", {"mac": "csma", "clock": "free"}, "free.* does not apply"),
        ("path:3", {"mac": "csma", "discover": 9, "raw": True}, "with raw"),
        ("path:3", {"mac": "csma", "discover": 9, "events": [{"round": 3, "restart": 0}]}, "only at the start"),
        ("star:98", {"mac": "csma"}, "node 0 has 97 neighbors, and the link layer allows 96"),
        ("star:56", {"mac": "csma", "discover": 9}, "55 neighbors, and discover= allows 54"),
    ],
)
def test_what_cannot_apply_is_refused(network, options, cause):
    with pytest.raises(InputError, match=cause):
        run(network, **options)


@pytest.mark.slow
@pytest.mark.parametrize(("protocol", "messages", "ticks"), [("serena", 45_000, 1400), ("dband", 11_000, 550)])
def test_the_link_layers_cost(protocol, messages, ticks):
    lossy = [run("random:500,degree=12", protocol, loss=0.3, seed=seed) for seed in range(10)]
    on_air = [run("random:100,degree=12", protocol, mac="csma", seed=seed) for seed in range(10)]
    assert all(result.valid for result in lossy + on_air)
    assert mean(result.messages for result in lossy) <= messages
    assert mean(result.rounds for result in on_air) <= ticks
