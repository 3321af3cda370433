"""Agents that cheat, stall, chatter for ever and raise."""

import pytest
import rogues

from slotweave.agents import Agent
from slotweave.emulator import AgentError, run


def scripted(*plans):
    """Node i takes color plans[i][round] in each round listed."""

    class Scripted(Agent):
        def start(self):
            self.colors = [color for _, color in sorted(plans[self.id].items())]
            for round in plans[self.id]:
                self.wake_in(round)

        def wake(self):
            self.decide(self.colors.pop(0))

    return Scripted


def conflicts(result):
    return [(*conflict["nodes"], conflict["round"], conflict["reason"]) for conflict in result.to_json()["conflicts"]]


@pytest.mark.parametrize("size", [3, 40])
def test_a_cheat_is_flagged_in_the_round_that_it_cheats(size):
    result = run(f"path:{size}", rogues.Cheat)
    assert result.complete and not result.valid and len(result.conflicts) == 2 * size - 3
    assert conflicts(result)[:3] == [
        ("0", "1", 2, "neighbors"),
        ("0", "2", 3, "2 hops apart, through 1"),
        ("1", "2", 3, "neighbors"),
    ]


def test_a_conflict_that_is_mended_does_not_count_and_one_that_returns_is_new():
    assert run("path:2", scripted({1: 0}, {2: 0, 5: 1})).valid
    assert conflicts(run("path:2", scripted({1: 0}, {2: 0, 5: 1, 8: 0}))) == [("0", "1", 8, "neighbors")]


def test_the_strategic_rule_catches_a_child_below_its_parent():
    protocol = scripted({4: 1}, {1: 0})
    assert run("path:2", protocol).valid
    assert conflicts(run("path:2", protocol, rule="strategic")) == [("0", "1", 4, "1 is below its parent 0")]


def test_the_pseudo_rule_minds_tree_links_alone():
    tree = {1: 0, 2: 1, 3: 4, 4: 0}
    assert run("ring:5", scripted({1: 0}, {1: 1}, {1: 2}, {1: 2}, {1: 3}), rule="pseudo", tree=tree).valid
    broken = run("ring:5", scripted({1: 0}, {1: 1}, {1: 2}, {6: 1}, {1: 3}), rule="pseudo", tree=tree)
    assert conflicts(broken) == [("1", "3", 6, "they collide at 2, a tree neighbor of 1")]


def test_a_stall_says_who_waits_for_what():
    result = run("grid:1x3", rogues.Staller)
    assert (result.complete, result.valid, result.stopped, result.undecided) == (False, False, "stall", ["0,1", "0,2"])
    assert result.waiting == {"0,1": "PUT-COL from 0,0", "0,2": "PUT-COL from 0,1"}


@pytest.mark.parametrize(("account", "said"), [(lambda _: "luck", "luck"), (lambda _: 1 / 0, "ZeroDivisionError")])
def test_any_account_of_a_stall_will_do(account, said):
    assert said in run("path:1", type("Idle", (Agent,), {"waiting_for": account})).waiting["0"]


@pytest.mark.parametrize("protocol", [rogues.Chatter, rogues.DecidedChatter])
def test_chatter_ends_at_max_rounds(protocol):
    result = run("path:2", protocol, max_rounds=50)
    assert (result.complete, result.stopped, result.deliveries) == (False, "max-rounds", 100)


def test_chatter_ends_without_max_rounds_too(caplog):
    assert run("path:2", rogues.Chatter).stopped == "max-rounds"
    assert "max_rounds=" in caplog.text


def test_an_exception_names_the_node_the_round_and_the_users_line():
    with pytest.raises(AgentError) as caught:
        run("grid:1x2", rogues.Raiser)
    assert (caught.value.node, caught.value.round) == ("0,0", 3)
    assert 'raise ZeroDivisionError("my own bug")' in str(caught.value) and "node.py" not in str(caught.value)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_a_flood_of_conflicts_is_cut_short():
    result = run("random:3000", type("Zero", (Agent,), {"start": lambda self: self.decide(0)}))
    assert not result.valid and len(result.conflicts) == 1000
