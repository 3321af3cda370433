import subprocess
import sys

import pytest

from slotweave.topologies import InputError, load
from slotweave.topologies.loading import as_topology

RATIOS = "src,dst,pdr\nc,b,0.7\nb,c,0.6\nb,a,0.9\na,c,0.3\nc,a,0.05\n"


def heard(topology):
    return " ".join(topology.labels[a] + topology.labels[b] for a, b in zip(*topology.audible(), strict=True))


def test_every_direction_keeps_its_ratio(read):
    topology = read(RATIOS)
    assert topology.measured.ratios.tolist() == [0.9, 0.3, 0.9, 0.6, 0.05, 0.7]
    assert topology.ratio([0, 1, 2, 0], [1, 2, 1, 2]).tolist() == [0.9, 0.6, 0.7, 0]
    assert heard(topology) == "ab ac ba bc cb"
    assert heard(read(RATIOS, interfere_pdr=0.05)) == "ab ac ba bc ca cb"
    assert heard(as_topology(topology, interfere_pdr=0.31)) == "ab ba bc cb"


def test_links_with_no_measure_are_perfect():
    path = load("path:3")
    assert (path.measured, path.ratio([0, 0], [1, 2]).tolist(), heard(path)) == (None, [1, 0], "01 10 12 21")


def test_ratios_follow_events(read):
    cut = read(RATIOS).edited([(2, 1)], [])
    assert (heard(cut), cut.ratio(1, 2), cut.measured.ratio(1, 2)) == ("ab ac ba", 0, 0)
    mended = cut.edited([], [(1, 2), (0, 2), (0, 1)])
    assert mended.ratio([1, 2, 0, 2, 0], [2, 1, 2, 0, 1]).tolist() == [0.6, 0.7, 1, 1, 0.9]


def test_columns_follow_the_nodes(read):
    topology = read("id,x,y,Demand,room\nb,0,0,2,007\na,1,0,,1.5\n", range=1)
    assert [topology.column(name) for name in ("demand", "room", "x", "z")] == [[None, 2], [1.5, "007"], [1, 0], None]


def test_a_network_remembers_how_it_was_read(read):
    assert read(RATIOS, min_pdr=0.8, seed=3).reading == {"min_pdr": 0.8}
    assert as_topology("random:9", 3, range=2, site=None).reading == {"seed": 3, "range": 2}


@pytest.mark.parametrize(
    ("flags", "message"),
    [({"interfere_pdr": 0.2}, "no delivery ratios"), ({"interfere_pdr": 0}, "above 0"), ({"range": "5"}, "a number")],
)
def test_reading_flags_that_cannot_apply(read, flags, message):
    with pytest.raises(InputError, match=message):
        read("a b\n", **flags)


def test_remembered_keywords_count_where_they_can_apply(read):
    read(RATIOS)
    remembered = {"range": 2, "min_pdr": 0.8, "interfere_pdr": 0.2, "site": "lille"}
    assert as_topology("net", remembered=remembered, min_pdr=0.6).reading == {"min_pdr": 0.6, "interfere_pdr": 0.2}
    assert as_topology("grid:3x3", remembered=remembered).range == 2
    assert as_topology("random:9,degree=3", remembered=remembered).range == 1


def test_a_small_network_is_read_with_only_what_it_needs(tmp_path):
    (tmp_path / "motes.csv").write_text("id,x,y\na,0,0\nb,1,0\n")
    probe = "from slotweave.topologies import load, trees; trees.build_tree(load('motes.csv', range=1))"
    command = [sys.executable, "-c", probe + "; import sys; print(*sys.modules)"]
    loaded = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout.split()
    assert {"scipy", "networkx", "openpyxl", "defusedxml", "slotweave.topologies.formats.graphs.dot"}.isdisjoint(loaded)


def test_a_remembered_range_turns_no_links_into_positions(read):
    placed = read("0 0\n0 1\n5 5\n", range=1)
    assert as_topology("net", remembered=placed.reading).positions.tolist() == placed.positions.tolist()
    read("1 2\n2 3\n")
    assert as_topology("net", remembered={"range": 1}).labels == ["1", "2", "3"]
