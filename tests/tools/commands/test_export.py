import csv
import json
import re
from pathlib import Path

import pytest

CELLS = "slot,channel,sender,receiver\n0,0,b,c\n1,1,a,b\n2,0,b,c\n"


@pytest.fixture
def export(slotweave):
    Path("net.txt").write_text("a b\nb c\n")
    Path("cells.csv").write_text(CELLS)
    Path("slots.csv").write_text("node,slot\na,0\nb,1\nc,2\n")

    def invoke(schedule="cells.csv", *flags, to="tsch-sim", network="net.txt", output="out"):
        return slotweave("export", network, schedule, "--to", to, "--output", output, *flags)

    return invoke


def config():
    return json.loads(Path("out/config.json").read_text())


def ids():
    return {row["label"]: int(row["id"]) for row in csv.DictReader(Path("out/nodes.csv").read_text().splitlines())}


def table(name):
    body = re.search(rf"{name}\[\] = {{(.*?)}};", Path("out/slotweave-cells.c").read_text(), re.S)[1]
    return [tuple(map(int, row.split(","))) for row in re.findall(r"{(.*?)}", body)]


def setting(name):
    return re.search(rf"#define {name} (.*)", Path("out/slotweave-conf.h").read_text())[1]


def contents():
    return {path.name: path.read_bytes() for path in Path("out").iterdir()}


def test_tsch_sim_gets_our_cells_and_routes_with_the_sink_as_node_1(export):
    outcome = export("cells.csv", "--period", 2, "--queue", 5, "--channels", 2)
    assert (outcome.status, outcome.err, ids()) == (0, "", {"c": 1, "a": 2, "b": 3})
    assert config()["SLOTWEAVE_CELLS"] == [[0, 0, 3, 1], [1, 1, 2, 3], [2, 0, 3, 1]]
    assert config()["SLOTWEAVE_PARENTS"] == [[2, 3], [3, 1]]
    assert {(link["FROM_ID"], link["TO_ID"]) for link in config()["CONNECTIONS"]} == {(1, 3), (3, 1), (2, 3), (3, 2)}
    assert config()["NODE_TYPES"][1]["APP_PACKETS"] == {"APP_PACKET_PERIOD_SEC": 2, "TO_ID": 1}
    assert (config()["MAC_QUEUE_SIZE"], len(config()["MAC_HOPPING_SEQUENCE"])) == (5, 2)
    assert Path("out", config()["SIMULATION_SCRIPT_FILE"]).is_file()


def test_a_strategic_schedule_is_exported_in_the_order_of_play(export):
    export("slots.csv", "--rule", "strategic", "--root", "a")
    assert config()["SLOTWEAVE_CELLS"] == [[0, 0, 3, 2], [1, 0, 2, 1]]


def test_each_component_sends_to_its_own_sink(export):
    Path("net.txt").write_text("a b\nc d\n")
    Path("slots.csv").write_text("node,slot\na,0\nb,1\nc,0\nd,1\n")
    assert "2 sinks" in export("slots.csv").err
    sources = {kind["START_ID"]: kind["APP_PACKETS"]["TO_ID"] for kind in config()["NODE_TYPES"][1:]}
    assert sources == {ids()["b"]: ids()["a"], ids()["d"]: ids()["c"]}


def test_measured_links_keep_their_ratios_and_weak_ones_only_disturb(export):
    Path("net.csv").write_text("src,dst,pdr\na,b,0.9\nb,a,1\nb,c,1\nc,b,1\na,c,0.2\nc,a,0\n")
    export("slots.csv", network="net.csv")
    quality = {(link["FROM_ID"], link["TO_ID"]): link["LINK_QUALITY"] for link in config()["CONNECTIONS"]}
    assert quality == {(1, 2): 0.9, (2, 1): 1, (2, 3): 1, (3, 2): 1, (1, 3): 0}


def test_contiki_keeps_slot_0_free_and_gets_a_length_that_hops(export):
    assert export("cells.csv", "--channels", 2, to="contiki-ng").status == 0
    assert table("cells") == [(1, 0, 2, 3), (2, 1, 1, 2), (3, 0, 2, 3)]
    assert table("nodes") == [(1, 2, 0), (2, 3, 0), (3, 0, 1)]
    assert (setting("SLOTWEAVE_SLOTFRAME_LENGTH"), setting("TSCH_SCHEDULE_CONF_MAX_LINKS")) == ("5", "4")
    assert setting("TSCH_CONF_DEFAULT_HOPPING_SEQUENCE") == "TSCH_HOPPING_SEQUENCE_4_4"
    export("cells.csv", "--channels", 5, to="contiki-ng")
    assert setting("TSCH_CONF_DEFAULT_HOPPING_SEQUENCE") == "TSCH_HOPPING_SEQUENCE_16_16"


def test_contiki_keeps_labels_that_can_be_ids(export):
    Path("net.txt").write_text("7 300\n")
    Path("slots.csv").write_text("node,slot\n7,0\n300,1\n")
    export("slots.csv", to="contiki-ng")
    assert (ids(), table("cells")) == ({"7": 7, "300": 300}, [(2, 0, 300, 7)])


@pytest.mark.parametrize("to", ["tsch-sim", "contiki-ng"])
def test_an_invalid_timetable_is_exported_but_not_in_silence(export, to):
    Path("cells.csv").write_text(CELLS.replace("1,1,a", "0,1,a"))
    outcome = export("cells.csv", "--json", to=to)
    assert (outcome.status, outcome.json["valid"]) == (1, False) and "INVALID" in outcome.err
    assert b"is INVALID (tsch" in contents().get("slotweave-conf.h", b"") or "INVALID" in config()["SLOTWEAVE_VERDICT"]


def test_labels_reach_only_the_table_and_stay_text_there(export):
    Path("net.csv").write_text("source,target\n=1+1,*/x\n")
    Path("slots.json").write_text('{"=1+1": 0, "*/x": 1}')
    export("slots.json", to="contiki-ng", network="net.csv")
    assert [name for name, content in contents().items() if b"1+1" in content] == ["nodes.csv"]
    assert not any(label.startswith("=") for label in ids())


def test_an_export_replaces_only_what_it_wrote(export):
    export()
    Path("out/notes.txt").write_text("mine")
    assert export("slots.csv").status == 0 and contents()["notes.txt"] == b"mine"
    Path("out/config.json").write_text("edited")
    before, outcome = contents(), export()
    assert (outcome.status, contents()) == (2, before) and "would replace config.json" in outcome.err
    assert "other software" in export(to="contiki-ng").err


def test_an_input_in_the_folder_is_safe(export):
    Path("nodes.csv").write_text("source,target\na,b\nb,c\n")
    assert export(network="nodes.csv", output=".").status == 2
    assert Path("nodes.csv").read_text().startswith("source") and not Path("config.json").exists()


def test_a_users_project_conf_stays(export):
    Path("out").mkdir()
    Path("out/project-conf.h").write_text("mine")
    outcome = export(to="contiki-ng")
    assert (outcome.status, contents()["project-conf.h"]) == (0, b"mine") and "your own project-conf.h" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        ([], {"to": "contiki"}, 'Did you mean "contiki-ng"'),
        (["cells.csv", "--period", 2], {"to": "contiki-ng"}, "--period does not apply"),
        (["cells.csv", "--period", -1], {}, "--period must be"),
        (["cells.csv", "--tree", "dfs"], {}, "its own tree only"),
        (["cells.csv", "--queue", 500], {"to": "contiki-ng"}, "at most 126"),
        (["far.csv"], {"to": "contiki-ng"}, "at most 65,535 slots"),
        (["none.csv"], {}, "nothing to export"),
        ([], {"output": "net.txt"}, "not a folder"),
    ],
)
def test_bad_input_writes_nothing(export, arguments, keywords, message):
    Path("far.csv").write_text("node,slot\na,0\nb,1\nc,70000\n")
    Path("none.csv").write_text("node,slot\na,0\nb,\nc,\n")
    outcome = export(*arguments, **keywords)
    assert outcome.status == 2 and message in outcome.err and not Path("out").exists()
