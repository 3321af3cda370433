"""What people touch: the command line, the dashboard, plots, experiments and reproductions.

Its functions are imported on first use, because every command passes through here, and `plot` needs an extra.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .checking.checker import check
    from .experiments.chart import plot
    from .experiments.comparison import compare
    from .experiments.sweeping import sweep

__all__ = ["check", "compare", "plot", "sweep"]

_HOMES = {
    "check": ".checking.checker",
    "compare": ".experiments.comparison",
    "plot": ".experiments.chart",
    "sweep": ".experiments.sweeping",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
