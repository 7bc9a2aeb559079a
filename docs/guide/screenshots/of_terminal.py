"""Follows the page on installing in a fresh copy of the project, and draws what is printed."""

import os
import shutil
import subprocess
import textwrap
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from saving import PROJECT, save

COLUMNS, LINE_HEIGHT, MARGIN = 80, 24, 16
FONT = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSansMono.ttf")
ACTIVATE = "source .venv/bin/activate"


def take_pictures(folder):
    project = folder / "bcihub"
    shutil.copytree(PROJECT, project, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    (folder / "Desktop").mkdir()

    def run(command, **variables):
        """The lines that it prints, with the folder in the place of the user's own."""
        done = subprocess.run(
            ["bash", "-c", command],
            cwd=project,
            env=os.environ | variables,
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        )
        return done.stdout.replace(str(folder), "~").splitlines()

    draw("install-python", "$ python3 --version", *run("python3 --version"), "$")
    draw("install-folder", "$ ls", *run(f"ls -C -w {COLUMNS}"), "$")
    make = "python3 -m venv .venv"
    printed = run(make)
    (prompt,) = run(f"PS1='$'; {ACTIVATE}; echo \"$PS1\"")
    draw("install-environment", f"$ {make}", *printed, f"$ {ACTIVATE}", prompt)
    install = 'pip install ".[brainflow]"'
    last = textwrap.shorten(run(f"{ACTIVATE}; {install}")[-1], 2 * COLUMNS - 10, placeholder=" …")
    draw("install-pip", f"{prompt} {install}", "…", last, prompt)
    printed = run(f"{ACTIVATE}; bcihub icons", HOME=str(folder))
    draw("install-icons", f"{prompt} bcihub icons", *printed, prompt)


def draw(name, *lines):
    """Save these lines as a terminal shows them. Those with a prompt are brighter."""
    rows = [(row, "$" in line[:9]) for line in lines for row in textwrap.wrap(line, COLUMNS)]
    font = ImageFont.truetype(FONT, 16)
    size = round(COLUMNS * font.getlength("m")) + 2 * MARGIN, len(rows) * LINE_HEIGHT + 2 * MARGIN
    image = Image.new("RGB", size, "#1b2230")
    for i, (row, is_typed) in enumerate(rows):
        color = "#ffffff" if is_typed else "#b4c0d3"
        ImageDraw.Draw(image).text((MARGIN, MARGIN + i * LINE_HEIGHT), row, color, font)
    save(name, image)
