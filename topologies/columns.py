"""What the names in the header of a table of nodes, links or slots mean."""

from ..files.tables import Table
from ..files.text import TextFile


def network_table(file: TextFile, after: int = 0) -> Table:
    return Table(file, after)
