"""Run a protocol on a network, one asyncio task to a node, under a monitor."""

from .emulation import Emulation, arun, run
from .engine.errors import AgentError, ShardError

__all__ = ["AgentError", "Emulation", "ShardError", "arun", "run"]
