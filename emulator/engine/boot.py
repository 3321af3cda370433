"""Make the agent of one node."""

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
