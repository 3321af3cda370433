import random

import pytest

from slotweave.topologies import InputError


@pytest.mark.parametrize(
    ("content", "links"),
    [
        ("1 2\n2 3\n3 2\n3 3\n", "1-2 2-3"),
        ("1,2\n2,900000000\n", "1-2 2-900000000"),
        ("007 7\n7 10\n", "007-7 7-10"),
        ("# Nodes: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n", "1-2 2-3"),
        ("1 2 5\n2 3 7\n3 4 1\n", "1-2 2-3 3-4"),
        ("1 2 0.1\n3 4 0.9\n", "1-2 3-4"),
        ("a b 2.5\nb c\n", "a-b b-c"),
        ("a b 0,5\nb c 1,5\n", "a-b b-c"),
        ("a b {}\nb c {'weight': 3, 'kind': \"it's\"}\n", "a-b b-c"),
        ("a,b,2024-01-01 10:00\nb,c,2024-01-01 11:00\n", "a-b b-c"),
        ("Weight,Target,Source\n9,a,b\n9,b,c\n", "a-b b-c"),
        ("Links\n\nfrom;to;\na;b;\n;;\nb;c;\n", "a-b b-c"),
        ("node1,node2\na,b\n", "a-b"),
        ("node1,node2\nnode3,node4\n", "node1-node2 node3-node4"),
        ("u v\n1 2\n", "1-2"),
        ("u v\nv w\n", "u-v v-w"),
        ("x y\ny z\n", "x-y y-z"),
        ("a b\nb c\nx y\n", "a-b b-c x-y"),
        ("source a\na target\nsource target\n", "a-source a-target source-target"),
        ("a b\nc d\n1 2\n3 4\n", "1-2 3-4 a-b c-d"),
        ("sink gw\ngw 1\n1 2\n2 3\n", "1-2 1-gw 2-3 gw-sink"),
        ("hub 1\nhub 2\n1 3\n", "1-3 1-hub 2-hub"),
        ("Hall,Room 2,1\nHall,Lab 3,3\n", "Hall-Lab 3 Hall-Room 2"),
        ("Boston;New York;2\n", "Boston-New York"),
        ("gateway 1\n1 2\n", "1-2 1-gateway"),
        ("node,parent\na,\nb,a\n", "a-b"),
        ("San+Jose,+CA Austin,+TX 4\nAustin,+TX Tokyo 2\n", "Austin,+TX-San+Jose,+CA Austin,+TX-Tokyo"),
        ("0,0 0,1\n0,1 1,1\n", "0,0-0,1 0,1-1,1"),
        ("New York,Los Angeles\nBoston,New York\n", "Boston-New York Los Angeles-New York"),
        ("node 1,node 2\nnode 2,node 3\n", "node 1-node 2 node 2-node 3"),
        ("New York\tBoston\nBoston\tSan Jose, CA\n", "Boston-New York Boston-San Jose, CA"),
        ('"a b" c\nc d\n', "a b-c c-d"),
        ("1, 2\n2, 3\n", "1-2 2-3"),
        ("sep=;\n1;2\n", "1-2"),
        ("```csv\na,b\n```\n", "a-b"),
        ("a, b\nb, c\n", "a-b b-c"),
        ("r#1 r#2 # backbone\nr#2 r#3\n", "r#1-r#2 r#2-r#3"),
        ("a #1\n#1 #2\n", "#1-#2 #1-a"),
        ("10.0.0.1 10.0.0.2\n", "10.0.0.1-10.0.0.2"),
        ("Zürich a\nZu\u0308rich b\n", "Zürich-a Zürich-b"),
    ],
)
def test_link_lists(read, links_of, warned, content, links):
    assert (links_of(read(content)), warned()) == (links, "")


def test_no_small_link_list_is_misread_in_silence(read, caplog):
    """Detection has the least to go on here. It may ask, but it must not guess wrong unseen."""
    rng, asked = random.Random(0), 0
    pools = [
        "0123456",
        "123456789",
        "abcxyuv",
        ["gw", "sink", *"1234"],
        ["n1", "n2", "n3", "n4"],
        ["0,0", "0,1", "1,1"],
    ]
    for _ in range(400):
        pool = rng.choice(pools)
        pairs = list(
            {frozenset(pair): pair for pair in (rng.sample(pool, 2) for _ in range(rng.randint(3, 7)))}.values()
        )
        separator = rng.choice([" ", "\t", ";"] + [",", ", "] * ("," not in pool[0]))
        weights = rng.choice([None, None, "123", ["0.5", "1.5"]])
        content = "\n".join(separator.join(pair + ([rng.choice(weights)] if weights else [])) for pair in pairs)
        caplog.clear()
        try:
            topology = read(content)
            links = {frozenset(topology.labels[end] for end in link) for link in topology.links()}
        except InputError:
            links = None
        if links != set(map(frozenset, pairs)):
            assert links is None or caplog.messages, content
            asked += 1
    assert asked < 400 / 10


def test_what_is_passed_over_is_reported(read, links_of, warned):
    assert links_of(read("Von,Nach\n1,2\n#2,3\n3,4\n")) == "1-2 3-4"
    assert 'line 1: skipped "Von,Nach"' in warned()
    assert "1 commented-out row(s), the first at line 3" in warned()


@pytest.mark.parametrize(
    ("content", "warning"), [("1,2\n#N/A,3\n", "looks like a missing value"), ("1,2\n2.0,a\n", "different nodes")]
)
def test_labels_that_look_like_accidents_are_pointed_out(read, warned, content, warning):
    assert len(read(content)) == 4
    assert warning in warned()


@pytest.mark.parametrize("heading", ["My network\n", "sender hearer", "von nach"])
@pytest.mark.parametrize("rows", ["a b\nb c\n", "a b\nb c\nd e\n"])
def test_a_heading_that_could_be_a_link_is_pointed_out(read, warned, heading, rows):
    assert len(read(f"{heading}\n{rows}").links()) == 1 + rows.count("\n")
    assert f'line 1: read "{heading.strip()}" as a link' in warned()


@pytest.mark.parametrize("content", ["a b\n", "a b\nc d\n", "a b\n" + "c d\nd e\n" * 200 + "e a\n"])
def test_an_ordinary_first_link_is_not_pointed_out(read, warned, content):
    assert {"a", "b"} <= set(read(content).labels)
    assert not warned()


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("a b\nc\nd e\n", {}, 'line 2: expected the two ends of a link, not "c"'),
        ("1 2 3 4\n2 3\n3 4\n", {}, "line 1: 4 values"),
        ("a b\nNew York c\nc d\n", {}, "line 2: 3 values"),
        ("source,target\na,\n", {}, "line 2: a link needs a node at each end"),
        ("source,target\na,b\n", {"range": 1}, "--range does not apply"),
        ("a b\n", {"site": "lille"}, "--site does not apply"),
        ("a b\n", {"min_pdr": 0.5}, "--min-pdr does not apply"),
        ("a b 0.5\n", {"min_pdr": 50}, "from 0 to 1"),
        ("a b 0.5\nb c 7\n", {"min_pdr": 0.5}, "line 2: the delivery ratio is 7"),
        ("a b\n", {"format": "graphmll"}, 'Did you mean "graphml"'),
        ("target,pdr\na,1\nb,1\n", {}, "has no source column"),
        ("0 1 0\n1 0 NaN\n0 1 0\n", {}, "line 2: column 3 is .* not a finite number"),
        ("0 0 0 0 1\n" * 4 + "n/a 0 0 0 0\n", {}, 'line 5: column 1 is "n/a"'),
        (",a,b,c\na,0,1,0\nb,1,0,?\nc,0,1,0\n", {}, 'line 3: column 3 is "[?]"'),
        ("3 4 5 6 7 8\n4 5 6 7 8 9\n", {}, "too many for a link"),
        ("node,slot\na,0\n", {}, "looks like a schedule"),
        ("0 1 0 0 1\n1 0 0 0 0\n", {}, "must be square"),
        ("0 1 0 0 1\n1 0 0 0 0\n0 1 0\n", {}, "line 3: 3 value"),
        ("0 1 0\n1 0 1\n0 1 0\n", {"range": 1}, "--range does not apply"),
    ],
)
def test_faults_are_named(read, content, flags, message):
    with pytest.raises(InputError, match=message):
        read(content, **flags)


def test_format_overrides_detection(read, links_of):
    assert links_of(read("1.1 1.2\n", format="links")) == "1.1-1.2"


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("a b 0.9\nb c 0.9\nc b 0.2\nc d 0.4\n", {"min_pdr": 0.5}),
        ("src,dst,PDR\na,b,0.5\nb,c,0.9\nc,b,0.2\nc,d,0.4\n", {}),
        ("src;dst;Delivery ratio (%)\na;b;90,5\nb;c;90\nc;b;20\nc;d;40\n", {}),
        ("src,dst,prr\na,b,90%\nb,c,90%\nc,b,20%\nc,d,40%\n", {}),
    ],
)
def test_delivery_ratios(read, links_of, warned, content, flags):
    topology = read(content, **flags)
    assert (links_of(topology), len(topology)) == ("a-b", 4)
    assert "1 one-way link" in warned()


@pytest.mark.parametrize(
    ("content", "links"),
    [
        ("0 1 0\n1 0 1\n0 1 0\n", "0-1 1-2"),
        ("0,1,0\n0,0,1\n0,0,0\n", "0-1 1-2"),
        ("0 1 0 0 0\n0 1 0 0\n0 0 0\n0 1\n0\n", "0-1 1-2 3-4"),
        ("0 2.5 0\n2.5 0 7\n0 7 0\n", "0-1 1-2"),
        ("0.0e+00 1.0e+00 0.0e+00\n1.0e+00 0.0e+00 1.0e+00\n0.0e+00 1.0e+00 0.0e+00\n", "0-1 1-2"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "a-b b-c"),
        (", c, b, a\na, 0, 1, 0\nb, 1, 0, 1\nc, 0, 1, 0\n", "a-b b-c"),
        (",x,y,z\nx,,1,\ny,,,1\nz,,,\n", "x-y y-z"),
        ("id,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", "1-2 2-3"),
        (",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", "0-1 1-2"),
        ("\ta\tb\tc\na\t0\t1\t0\nb\t1\t0\t1\nc\t0\t1\t0\n", "a-b b-c"),
        ("a,b,c\n0,1,0\n1,0,1\n0,1,0\n", "a-b b-c"),
    ],
)
def test_matrices(read, links_of, warned, content, links):
    assert (links_of(read(content)), warned()) == (links, "")


def test_a_matrix_of_delivery_ratios(read, links_of):
    assert links_of(read("0 0.9 0.9\n0.8 0 0.3\n0 0.3 0\n", min_pdr=0.5)) == "0-1"
