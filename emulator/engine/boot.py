"""Make the agent of one node."""

import dis
from collections.abc import Iterator
from inspect import getattr_static, isdatadescriptor, isfunction
from itertools import pairwise

from ...agents import Agent
from ...agents.agent import Port
from ..setup.regions import Briefing
from ..setup.scenario import Setting


def new_agent(kind: type[Agent], setting: Setting, briefing: Briefing, port: Port) -> Agent:
    """It has all that it is told, and has not started. What it declares is there before its own `__init__` runs."""
    if setting.declared or briefing.told:
        agent = kind.__new__(kind)
        for name, value in (*setting.declared.items(), *briefing.told):
            setattr(agent, name, value)
        agent.__init__()
    else:
        agent = kind()
    agent._port, agent.params, agent._color = port, setting.params, None
    agent.id, agent.neighbors, agent.position, agent.tree, _ = briefing
    return agent


def share_attribute_names(kind: type[Agent], setting: Setting) -> None:
    """Show Python every attribute name on one sample, before the agents are made.

    Instances share one table of names only if the first few set them. All agents are made before any starts, so each
    would get a dictionary of its own, which costs 0.35 KB a node and 6 to 9% of the time.
    """
    if kind.__new__ is object.__new__ and not (hasattr(kind, "__del__") or getattr(kind, "__abstractmethods__", None)):
        sample, given = object.__new__(kind), ("_port", "params", "_color", *Briefing._fields[:4])
        for name in (*setting.declared, *given, *_assigned_names(kind)):
            if not isdatadescriptor(getattr_static(kind, name, None)):
                object.__setattr__(sample, name, None)


def _assigned_names(kind: type) -> Iterator[str]:
    """Each NAME for which a method says `self.NAME = ...`."""
    for method in (each for base in kind.__mro__ for each in vars(base).values() if isfunction(each)):
        for before, step in pairwise(dis.get_instructions(method)):
            if step.opname == "STORE_ATTR" and before.argrepr.endswith("self"):
                yield step.argval
