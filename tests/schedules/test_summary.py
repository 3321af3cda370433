import pickle
from dataclasses import replace

import networkx as nx
import pytest

from slotweave.planners import plan
from slotweave.schedules import verify


def test_a_notebook_shows_the_terminals_rows_with_labels_as_text():
    result = verify(nx.Graph([("<b>", "a&b")]), {"method": "<i>", "colors": {"<b>": 0, "a&b": 0}})
    page = result._repr_html_()
    assert "INVALID: 1 conflict" in page and "&lt;b&gt; and a&amp;b share color 0: neighbors" in page
    assert "<i>" not in page and page.count("<tr>") == 1 + len(result.summary().rows())


@pytest.mark.parametrize(
    ("parameters", "words"), [({"max_rounds": 9}, "STOPPED at --max-rounds"), ({}, "STOPPED for endless chatter")]
)
def test_the_guard_is_not_blamed_on_a_flag_that_was_not_given(parameters, words):
    result = replace(plan("path:3"), stopped="max-rounds", parameters=parameters)
    assert result.summary().faults == f"{words}: nodes were still active"


def test_the_radio_and_the_protocols_own_figures_are_shown():
    radio = {"ticks": 120, "seconds": 1.2, "frames": 3000, "collisions": 45, "max_frame_bytes": 99, "millijoules": 7.25}
    radio |= {"discovery_ticks": 40, "links_missed": 1, "missed": [["0", "1"]]}
    measures = {"retries": {"total": 3, "mean": 1.0, "max": 2}}
    summary = replace(plan("path:3", "dsatur"), radio=radio, known=["nodes"], measures=measures).summary()
    assert summary.caveats == "; discovery missed 1 link"
    assert dict(summary.rows()[1:]) == {
        "time": "1.20 seconds (120 ticks)",
        "frames": "3,000 (largest 99 bytes)",
        "collisions": "45",
        "energy": "7.2 mJ a node",
        "discovery": "40 ticks, 1 link missed: 0 - 1",
        "known": "nodes",
        "measure": "retries: total 3, mean 1, max 2",
    }


def test_agents_are_in_neither_json_nor_a_pickle():
    result = replace(plan("path:3"), agents={"0": lambda: None})
    again = pickle.loads(pickle.dumps(result))
    assert (again.agents, again.colors) == (None, result.colors) and "agents" not in result.to_json()
