"""Remake the pictures of the hand-written pages, by running the pages. `make pictures` runs this.

A page that shows images/NAME.png has a command that writes NAME.png. What the commands print is
shown, so that the figures in the text can be checked. Arguments name the only pages to run.
"""

import contextlib
import re
import shutil
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# `make validation` and `make bench` draw the pictures of these.
_MEASURED = ("validation.md", "performance.md")


def pictures() -> dict[Path, set[str]]:
    """Return the names of the pictures that each page shows."""
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    shown = {
        page: set(re.findall(r"images/([\w-]+\.png)\)", page.read_text("utf-8"))) for page in pages
    }
    return {page: names for page, names in shown.items() if names and page.name not in _MEASURED}


def remake(page: Path, names: set[str]) -> None:
    """Run a page at full size, as far as its last picture."""
    import manual

    python = {"__name__": "__main__"}
    text = page.read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for block in manual.blocks(text[: text.rindex("images/")]):
            notes = [note for note in block.notes if note[0] != "quick"]
            print(manual.run_block(block._replace(notes=notes), python), end="", flush=True)
        for name in names:
            shutil.copy(name, ROOT / "docs" / "images")


if __name__ == "__main__":
    sys.path.insert(0, str(ROOT / "tests"))
    for page, names in pictures().items():
        if page.name in sys.argv[1:] or not sys.argv[1:]:
            print(f"== {page.name}", flush=True)
            remake(page, names)
