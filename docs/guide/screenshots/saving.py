"""Where the guide's pictures go, and how they are kept small."""

from pathlib import Path

from PIL import Image

PROJECT = Path(__file__).resolve().parents[3]
#: What the pilot in every picture is called.
PILOT = "Pilot"


def save(name, image):
    """Store a picture with a palette, which takes a fraction of the room."""
    path = PROJECT / "docs" / "guide" / "pictures" / f"{name}.png"
    image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, 2).save(path, optimize=True)
    print(f"{path.name}: {path.stat().st_size / 1000:.0f} KB", flush=True)
