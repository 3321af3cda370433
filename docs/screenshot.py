"""Film the dashboard in a real run: `python docs/screenshot.py` writes docs/dashboard.gif."""

import re
import sys
from functools import cache
from pathlib import Path

import matplotlib
import pyte
from PIL import Image, ImageDraw, ImageFont

DOCS = Path(__file__).resolve().parent
sys.path.append(str(DOCS.with_name("tests")))

from pseudo_terminal import Terminal  # noqa: E402

COMMAND = ("run", "random:16,degree=4", "--seed", "3", "--protocol", "dband", "--paused")
SIZE = 104, 28
ROUND_SECONDS, LAST_SECONDS = 1.1, 3

CELL_WIDTH, CELL_HEIGHT, FONT_SIZE, MARGIN = 10, 20, 16.5, 16
PAPER, INK = "#14151a", "#dcdee4"
NAMED_COLORS = {"brown": "olive", "brightbrown": "yellow", "brightblack": "gray", "brightwhite": "white"}
BLOCKS = {"▀": (0, 4), "━": (3.4, 4.6)} | {sign: (7 - row, 8) for row, sign in enumerate("▁▂▃▄▅▆▇█")}
"""The signs that terminals draw to fill their cell exactly, with their top and bottom in eighths."""
BRAILLE_DOTS = (0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)
"""The column and row of each bit. The font lacks these signs."""


@cache
def face(bold: bool) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(
        Path(matplotlib.get_data_path(), f"fonts/ttf/DejaVuSansMono{'-Bold' * bold}.ttf"), FONT_SIZE
    )


def photograph(screen: pyte.Screen) -> Image.Image:
    size = screen.columns * CELL_WIDTH + 2 * MARGIN, screen.lines * CELL_HEIGHT + 2 * MARGIN
    pen = ImageDraw.Draw(image := Image.new("RGB", size, PAPER))
    for row in range(screen.lines):
        for column in range(screen.columns):
            draw(pen, screen.buffer[row][column], MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT)
    return image


def draw(pen: ImageDraw.ImageDraw, cell: pyte.screens.Char, x: int, y: int) -> None:
    ink, paper = (color(cell.fg, INK), color(cell.bg, PAPER))[:: -1 if cell.reverse else 1]
    pen.rectangle((x, y, x + CELL_WIDTH - 1, y + CELL_HEIGHT - 1), paper)
    if cell.data in BLOCKS:
        top, bottom = (y + round(eighths * CELL_HEIGHT / 8) for eighths in BLOCKS[cell.data])
        pen.rectangle((x, top, x + CELL_WIDTH - 1, bottom - 1), ink)
    elif "\u2800" <= cell.data <= "\u28ff":
        for bit, (across, down) in enumerate(BRAILLE_DOTS):
            if ord(cell.data) >> bit & 1:
                left, top = x + 1 + across * CELL_WIDTH // 2, y + 1 + down * CELL_HEIGHT // 4
                pen.rectangle((left, top, left + 2, top + 2), ink)
    else:
        pen.text((x, y), cell.data, ink, face(cell.bold))


def color(name: str, default: str) -> str:
    if re.fullmatch("[0-9a-f]{6}", name):
        return f"#{name}"
    return default if name == "default" else NAMED_COLORS.get(name, re.sub("^b.ight", "", name))


def main() -> None:
    frames = []
    with Terminal(*COMMAND, size=SIZE) as terminal:
        terminal.until("lower bound")
        while "at the end" not in terminal.text:
            terminal.press("n")
            terminal.settle()
            frames.append(photograph(terminal.screen))
        terminal.press("q")
        terminal.wait()
    del frames[-2]
    reel = Image.new("RGB", (frames[0].width, frames[0].height * len(frames)))
    for number, frame in enumerate(frames):
        reel.paste(frame, (0, number * frame.height))
    shared = reel.quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=shared, dither=Image.Dither.NONE) for frame in frames)
    durations = [1000 * ROUND_SECONDS] * len(rest) + [1000 * LAST_SECONDS]
    first.save(DOCS / "dashboard.gif", save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)


if __name__ == "__main__":
    main()
