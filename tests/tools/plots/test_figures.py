"""Figures for papers, from Python."""

from itertools import combinations
from pathlib import Path

import pytest

pytest.importorskip("matplotlib")

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from slotweave.emulator import run
from slotweave.tools.plots.drawing import plot
from slotweave.tools.plots.figures import Size
from slotweave.topologies import InputError

MOTES = Path(__file__).parents[3] / "examples" / "motes.csv"


def layer(figure, name):
    return figure.findobj(lambda artist: artist.get_gid() == name)


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


def check_legible(figure):
    """Every word is on the page, in at least 5 points."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    texts = [*figure.texts, *(text for part in (*figure.legends, *figure.axes) for text in part.texts)]
    assert min(text.get_size() for text in texts) >= 5
    for box in (text.get_window_extent() for text in texts):
        assert figure.bbox.padded(1).contains(*box.min) and figure.bbox.padded(1).contains(*box.max)


@pytest.mark.parametrize(
    ("given", "inches"),
    [("column", (3.5, None)), (4, (4, None)), ((4, 2.5), (4, 2.5)), ("12.7x5.08cm", (5, 2)), ("127mm x 3in", (5, 3))],
)
def test_sizes(given, inches):
    assert tuple(Size.of(given)) == pytest.approx(inches)


def test_a_map_at_a_columns_width_keeps_every_name_clear(tmp_path):
    figure = plot(run(MOTES, "dband", range=8.5), size="column")
    assert isinstance(figure, Figure) and figure.get_figwidth() == 3.5
    check_legible(figure)
    names, (disks,) = [text.get_window_extent() for text in layer(figure, "name")], layer(figure, "node")
    centers, radius = figure.axes[0].transData.transform(disks.get_offsets()), disks.get_sizes()[0] ** 0.5 / 144
    assert len(names) == 40 and len(figure.axes[0].texts) == 80
    for box in names:
        assert np.hypot(*(centers.clip(box.min, box.max) - centers).T).min() >= radius * figure.dpi
    assert not any(a.padded(-1).overlaps(b.padded(-1)) for a, b in combinations(names, 2))
    figure.savefig(tmp_path / "map.pdf")
    pdf = (tmp_path / "map.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/MediaBox [ 0 0 252 " in pdf


def test_one_slot_is_highlighted():
    result = run("ring:6")
    figure = plot(result, slot=1)
    senders = list(result.colors.values()).count(1)
    assert (np.ptp(layer(figure, "node")[0].get_facecolors()[:, :3], axis=1) > 0.1).sum() == senders
    assert len(layer(figure, "heard in slot 1")[0].get_segments()) == 2 * senders


@pytest.mark.slow
def test_a_trace_at_a_round_and_as_an_animation(tmp_path):
    run("path:3", "dband", trace=(trace := tmp_path / "run.trace"))
    figure = plot(trace, chart="map", round=2, size=(3.5, 1.8))
    assert "round 2 of 4  ·  2 of 3 decided" in words(figure) and tuple(figure.get_size_inches()) == (3.5, 1.8)
    assert len(layer(figure, "undecided")[0].get_offsets()) == 1 and layer(figure, "PUT-COL")
    check_legible(figure)
    check_legible(plot(trace, size="column"))
    assert "round 4 of 4" in words(plot(trace, output=tmp_path / "run.gif", round="2:", size=3))
    with Image.open(tmp_path / "run.gif") as film:
        assert film.n_frames == 3


@pytest.mark.slow
def test_the_trace_of_a_timetable_on_the_radio(tmp_path):
    result = run("star:4", "cascade", mac="aloha", root="1", trace=(trace := tmp_path / "run.trace"))
    assert f"{result.radio['collisions']} collisions" in words(figure := plot(trace, chart="progress"))
    assert layer(figure, "collisions so far")[0].get_ydata()[-1] == result.radio["collisions"] > 0
    assert "cells none" in words(plot(trace, type="decide"))
    assert words(plot(trace, chart="timetable")).count("→") == len(result.timetable) + 1


def test_errors_name_keywords():
    with pytest.raises(InputError, match="range= does not apply to a result"):
        plot(run("path:2"), range=2)
    with pytest.raises(InputError, match='Did you mean "range"'):
        plot("path:2", "slots.json", rang=2)
