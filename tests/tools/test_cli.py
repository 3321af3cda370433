"""How flags are declared, read and shown."""

import re
from typing import Annotated

import pytest

from slotweave.emulator.setup.protocols import PROTOCOLS
from slotweave.tools import cli
from slotweave.tools.commands import flags, vectors, watch_flags
from slotweave.tools.commands.flags.command import Command


def sections(text):
    found = re.findall(r"(?m)^(\w[\w ]*):\n((?:  .*\n)+)", text)
    return {heading: re.findall(r"(?m)^  (--[\w-]+)", body) for heading, body in found}


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_every_command_has_help_with_examples(slotweave, command):
    shown = slotweave(command, "-h")
    assert shown.status == 0 and f"\n    slotweave {command}" in shown.out
    if "TOPOLOGY" in shown.out.splitlines()[0]:
        assert sections(shown.out)["Network"] == sections(slotweave("run", "--help").out)["Network"]


def test_run_shows_its_flags_in_groups_and_names_every_protocol(slotweave):
    shown = slotweave("run", "--help").out
    assert sections(shown)["Shared radio"] == ["--mac", "--access", "--discover"]
    assert "Options" not in sections(shown)
    assert set(PROTOCOLS) <= set(re.findall(r"\w+", shown.partition("--protocol NAME")[2].partition("--param")[0]))


@pytest.mark.parametrize(
    ("typed", "given"),
    [("", {}), ("--seed 0", {"seed": 0}), ("--root a --root b --raw", {"root": ["a", "b"], "raw": True})],
)
def test_a_group_tells_what_was_given_from_a_default(typed, given):
    seen = {}

    def probe(network: flags.Network, rules: Annotated[flags.Rules, flags.Without("hops")], faults: flags.Faults):
        seen.update(network.given | rules.given | faults.given)

    Command(probe).main(typed.split(), standalone_mode=False)
    assert seen == given


def test_a_switch_may_be_on_off_or_left_open():
    seen = []

    def probe(dashboard: watch_flags.Dashboard = None):
        seen.append(dashboard)

    for typed in (["--dashboard"], ["--no-dashboard"], []):
        Command(probe).main(typed, standalone_mode=False)
    assert seen == [True, False, None]


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("", "Commands:"),
        ("rnu", 'Did you mean "run"?'),
        ("run", "Missing argument 'TOPOLOGY'"),
        ("run path:3 --hops two", "'--hops'"),
        ("play path:3 s.json --hops 2", "--hops"),
        ("run path:3 \a", "\\x07"),
    ],
)
def test_bad_usage_exits_2(slotweave, typed, said):
    outcome = slotweave(*typed.split())
    assert (outcome.status, outcome.out, said in outcome.err) == (2, "", True), outcome.err


def test_an_interrupt_exits_130(slotweave, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(vectors, "print_json", interrupt)
    assert slotweave("vectors", "--json").status == 130
