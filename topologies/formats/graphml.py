"""GraphML, under the name that schedules import it by."""

from .graphs.graphml import check_labels, parts, write

__all__ = ["check_labels", "parts", "write"]
