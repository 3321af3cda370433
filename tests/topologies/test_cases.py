"""Small files of kinds that are easy to misread. `index.json` says what each may give."""

import json
from pathlib import Path

import pytest

from slotweave.topologies import InputError

FOLDER = Path(__file__).parent / "cases"
CASES = {case["path"]: case for case in json.loads((FOLDER / "index.json").read_text(encoding="utf-8"))}
REFUSED = {
    "dimacs_no_p_line.txt": 'DIMACS with no "p edge NODES EDGES" line',
    "inet.txt": "an Inet file",
    "otns.yaml": "YAML",
    "pairs.json": "a list of pairs, which could be links or positions",
}
READ_ANOTHER_WAY = {
    "all_pairs_probability.txt": "if the values are delivery ratios, give --min-pdr",
    "count_line.txt": "it also counts the nodes and links",
    "degrees_no_header.csv": "look like degrees",
    "pandas_default_header_links.csv": "if it numbers the columns",
    "xyz_whole_numbers.txt": "is spread like an x",
}
READ_WITH_A_WARNING = {
    "bonnmotion.movements": "3 later move(s)",
    "cooja_mobility.dat": "1 later move(s)",
    "igraph_nan_position.gml": "all positions are left out",
    "matrix_minus_one.txt": 'took "-1" to mean that there is no link',
}


@pytest.fixture
def read_case(read):
    def read_file(name):
        arguments = CASES[name]["args"]
        flags = {arguments[0][2:].replace("-", "_"): float(arguments[1])} if arguments else {}
        return read((FOLDER / name).read_bytes(), name, **flags)

    return read_file


@pytest.mark.parametrize("name", sorted(CASES.keys() - REFUSED.keys() - READ_ANOTHER_WAY.keys()))
def test_read_right(read_case, warned, name):
    topology, expected = read_case(name), CASES[name]["expected"]
    facts = {"nodes": len(topology), "links": topology.link_count, "labels": topology.labels}
    assert {key: facts[key] for key in expected} == expected
    assert READ_WITH_A_WARNING[name] in warned() if name in READ_WITH_A_WARNING else not warned()


@pytest.mark.parametrize("name", REFUSED)
def test_refused_with_the_true_cause(read_case, name):
    assert CASES[name]["accept"] != "read"
    with pytest.raises(InputError, match=REFUSED[name]) as refusal:
        read_case(name)
    assert CASES[name].get("misleading", "\0") not in str(refusal.value)


@pytest.mark.parametrize("name", READ_ANOTHER_WAY)
def test_read_another_way_with_a_warning(read_case, warned, name):
    assert CASES[name]["accept"] == "warn"
    read_case(name)
    assert READ_ANOTHER_WAY[name] in warned()
