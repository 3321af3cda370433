"""Photograph the dashboard in the middle of a real run: `python docs/screenshot.py` writes docs/dashboard.png."""

import re
import sys
from pathlib import Path

import matplotlib
import pyte
from PIL import Image, ImageDraw, ImageFont

DOCS = Path(__file__).resolve().parent
sys.path.append(str(DOCS.with_name("tests")))

from pseudo_terminal import Terminal  # noqa: E402

COMMAND = ("run", "random:1200,degree=12", "--priority", "center", "--workers", "2", "--pace", "0.05")
SIZE = 124, 36
PERCENT_DECIDED = 72

CELL_WIDTH, CELL_HEIGHT, FONT_SIZE, MARGIN = 14, 28, 23, 28
PAPER, INK = "#14151a", "#dcdee4"
NAMED_COLORS = {"brown": "olive", "brightbrown": "yellow", "brightblack": "gray", "brightwhite": "white"}
BLOCKS = {"▀": (0, 4), "━": (3.4, 4.6)} | {sign: (7 - row, 8) for row, sign in enumerate("▁▂▃▄▅▆▇█")}
"""The signs that terminals draw to fill their cell exactly, with their top and bottom in eighths."""


def photograph(screen: pyte.Screen) -> Image.Image:
    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
    faces = [ImageFont.truetype(fonts / f"DejaVuSansMono{weight}.ttf", FONT_SIZE) for weight in ("", "-Bold")]
    width, height = screen.columns * CELL_WIDTH + 2 * MARGIN, screen.lines * CELL_HEIGHT + 2 * MARGIN
    image = Image.new("RGBA", (width, height))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((0, 0, width - 1, height - 1), MARGIN // 2, PAPER)
    for row in range(screen.lines):
        for column in range(screen.columns):
            cell, x, y = screen.buffer[row][column], MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT
            ink, paper = (color(cell.fg, INK), color(cell.bg, PAPER))[:: -1 if cell.reverse else 1]
            pen.rectangle((x, y, x + CELL_WIDTH - 1, y + CELL_HEIGHT - 1), paper)
            if cell.data in BLOCKS:
                top, bottom = (y + round(eighths * CELL_HEIGHT / 8) for eighths in BLOCKS[cell.data])
                pen.rectangle((x, top, x + CELL_WIDTH - 1, bottom - 1), ink)
            else:
                pen.text((x, y), cell.data, ink, faces[cell.bold])
    return image


def color(name: str, default: str) -> str:
    if re.fullmatch("[0-9a-f]{6}", name):
        return f"#{name}"
    return default if name == "default" else NAMED_COLORS.get(name, re.sub("^b.ight", "", name))


def is_far_enough(text: str) -> bool:
    progress = re.search(r"(\d+)%", text)
    return bool(progress and int(progress[1]) >= PERCENT_DECIDED)


def main() -> None:
    with Terminal(*COMMAND, size=SIZE) as terminal:
        terminal.until(is_far_enough)
        photograph(terminal.screen).save(DOCS / "dashboard.png", optimize=True)
        terminal.press("q")
        terminal.wait()


if __name__ == "__main__":
    main()
