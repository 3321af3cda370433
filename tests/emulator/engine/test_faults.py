import pytest
import references
import rogues

from slotweave.emulator import run
from slotweave.emulator.setup.events import Change, changes_of, read_events
from slotweave.topologies import InputError, load

STORM = {"loss": 0.3, "duplicate": 0.2, "reorder": 0.2, "delay": "1:4"}


@pytest.mark.parametrize("protocol", ["serena", "dband", "oserena"])
def test_a_storm_changes_the_cost_and_not_the_colors(protocol):
    calm, stormy = run("random:60,degree=7", protocol), run("random:60,degree=7", protocol, **STORM)
    assert stormy.valid and stormy.colors == calm.colors and stormy.rounds > calm.rounds
    assert stormy.by_type["LINK-ACK"] and stormy.by_type["LINK-RESEND"] and "LINK-ACK" not in calm.by_type


@pytest.mark.parametrize("fault", ["loss", "duplicate", "reorder"])
def test_each_fault_is_real_and_the_link_layer_repairs_it(fault):
    assert run("ring:6", rogues.Counter, **{fault: 0.3}).valid
    raw = run("ring:6", rogues.Counter, raw=True, **{fault: 0.3})
    assert not raw.valid and raw.stopped == "stall" and list(raw.by_type) == ["Note"]


def test_the_monitor_tells_the_truth_about_a_broken_protocol():
    results = [
        run("random:40", "drand", duplicate=0.3, reorder=0.5, raw=True, max_rounds=600, seed=seed) for seed in range(3)
    ]
    results += [run("random:40", "dband", loss=0.01, raw=True, seed=seed) for seed in range(3)]
    for result in results:
        colors, graph = dict(enumerate(result.schedule.colors.tolist())), references.graph_of(result.schedule.topology)
        truth = -1 not in colors.values() and references.is_valid(
            graph, colors, result.rule, 2, references.parents_of(result)
        )
        assert result.valid == truth and bool(result.waiting) == bool(result.undecided)
    assert not all(result.valid for result in results)


def test_total_loss_stalls():
    assert "LINK-ACK from 1" in run("path:2", loss=1).waiting["0"]


@pytest.mark.parametrize("faults", [{}, STORM])
def test_a_crash_ends_in_a_stall_that_names_the_node(faults):
    result = run("path:5", "dband", events=[{"round": 1, "crash": 2}], **faults)
    assert result.stopped == "stall" and "from 2 (off)" in result.waiting["3"] and "2" not in result.undecided


@pytest.mark.parametrize("faults", [{}, {"loss": 0.3}])
def test_a_partition_stalls_unless_it_heals(faults):
    cut = [{"round": 2, "partition": [0, 1, 2]}]
    stalled = run("ring:8", events=cut, **faults)
    assert stalled.stopped == "stall" and "LINK-ACK" in next(iter(stalled.waiting.values()))
    healed = run("ring:8", events=[*cut, {"round": 10**6, "heal": True}], **faults)
    assert healed.colors == run("ring:8").colors and healed.rounds > 10**6 and healed.messages < 3000


def changes(*tables):
    topology = load("path:4")
    return changes_of(topology, read_events(topology, tables))


def test_events_become_net_changes():
    assert changes({"round": 5, "join": 1}) == [
        Change(0, down=((0, 1), (1, 2)), stop=(1,)),
        Change(5, up=((0, 1), (1, 2)), start=(1,)),
    ]
    assert changes({"round": 5, "restart": 0}) == [Change(5, ((0, 1),), ((0, 1),), (0,), (0,))]
    assert changes({"round": 5, "link-up": [3, 0]}, {"round": 5, "link-down": [0, 3]}) == [Change(5)]


def test_an_event_with_no_effect_warns(caplog):
    assert changes({"round": 1, "link-up": [0, 1]}) == [Change(1)]
    assert "event 1: this link-up changes nothing" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_events_file_as_people_save_it(tmp_path, encoding):
    (path := tmp_path / "events.toml").write_bytes(
        '# plan\r\n[[event]]\r\nround = 9\r\ncrash = "1"\r\n'.encode(encoding)
    )
    assert run("path:3", events=path).to_json()["absent"] == ["1"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[event]\n", "not TOML.*line 1"),
        ("[[events]]\nround = 1\ncrash = 1", '"events" stands outside'),
        ("[event]\nround = 1\ncrash = 1", r"\[\[event\]\] table"),
        ("[[event]]\ncrash = 1", "needs a round"),
        ("[[event]]\nround = -1\ncrash = 1", "not -1"),
        ("[[event]]\nround = 1", "exactly one of"),
        ("[[event]]\nround = 1\nlink_up = [0, 2]", 'Did you mean "link-up"'),
        ("[[event]]\nround = 1\ncrash = 9", 'event 1: node "9" is not in'),
        ("[[event]]\nround = 1\ncrash = [1, 2]", "write it as crash"),
        ("[[event]]\nround = 1\nlink-up = [1, 1]", "two different"),
        ("[[event]]\nround = 1\nheal = false", "heal = true"),
        ("x = " + "[" * 5000, "not TOML"),
        ("[[event]]\nround = " + "9" * 5000, "not TOML"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_events_file(tmp_path, text, cause):
    (path := tmp_path / "events.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        run("path:3", events=path)


def test_an_empty_events_file_warns(tmp_path, caplog):
    (tmp_path / "events.toml").touch()
    assert run("path:3", events=tmp_path / "events.toml").valid and "has no [[event]] table" in caplog.text


@pytest.mark.parametrize(
    ("protocol", "faults", "costs"),
    [
        ("serena", {"delay": "1:3"}, (87, 670, 5906, 10528)),
        ("dband", {"delay": "2:5", "loss": 0.02, "reorder": 0.2, "raw": True}, (71, 468, 463, 2274)),
        ("drand", {"duplicate": 0.2, "reorder": 0.2, "raw": True, "max_rounds": 60}, (59, 340, 1930, 1848)),
    ],
)
def test_a_seed_keeps_the_faults_that_it_had_in_the_first_release(protocol, faults, costs):
    result = run("random:60,degree=8", protocol, seed=1, **faults)
    assert (result.rounds, result.messages, result.deliveries, result.bytes) == costs


def test_a_frame_counts_once_and_what_else_it_packs_counts_apart():
    result = run("ring:6", rogues.Counter, loss=0.3)
    assert result.by_type["Note"] + result.to_json()["packed"]["Note"] == run("ring:6", rogues.Counter).messages
    assert result.by_type["Note"] == 6 * 10
