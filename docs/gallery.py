"""A hook of the docs' build, which fills gallery.md with a plot of every shipped example.

An example's header says how: by its first `voidwave plot` and the command that writes that file,
or else by its first command with `-o`. VOIDWAVE_GALLERY may name the only examples to draw.
"""

import contextlib
import itertools
import logging
import os
import re
import shlex
import tempfile
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page
from typer.testing import CliRunner

import voidwave
from voidwave.cases.examples import example_text
from voidwave.cli import app

_LOG = logging.getLogger("mkdocs.gallery")
_CARD = """<div markdown="1">

## {title} {{#{name}}}

{picture}

{question}

```sh
{commands}
```

</div>"""


def header_commands(name: str) -> list[list[str]]:
    """Return the words of each command that an example's header suggests."""
    lines = re.findall(r"(?m)^# {2,}(voidwave .*)", re.sub(r"\\\n#", "", example_text(name)))
    return [shlex.split(line, comments=True) for line in lines]


def recipe(name: str) -> tuple[list[str], list[str]]:
    """Return the command that solves an example, and the one that draws the result."""
    commands = header_commands(name)
    plots = [words for words in commands if words[1] == "plot"]
    for words in commands:
        if words[1] != "plot" and "-o" in words:
            result = words[words.index("-o") + 1]
            if not plots or plots[0][2] == result:
                return words, plots[0] if plots else ["voidwave", "plot", result]
    raise PluginError(f"No command in the header of {name} writes, with -o, a file to plot.")


def picture(name: str) -> bytes:
    """Follow an example's recipe in an empty folder."""
    solve, draw = recipe(name)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for words in (solve, [*draw, "-o", "picture.png"]):
            outcome = CliRunner().invoke(app, words[1:], catch_exceptions=False)
            if outcome.exit_code:
                raise PluginError(f"{shlex.join(words)}\n{outcome.output}")
        return Path("picture.png").read_bytes()


def _card(name: str, title: str, is_drawn: bool) -> str:
    opening = itertools.takewhile(lambda line: line[:2] == "# ", example_text(name).splitlines())
    return _CARD.format(
        name=name,
        title=title,
        picture=f"[![{title}](gallery/{name}.png)](gallery/{name}.png)" * is_drawn,
        question=" ".join(line[2:] for line in opening if not line[2:].startswith(" ")),
        commands="\n".join(map(shlex.join, recipe(name))),
    )


def on_files(files: Files, config: MkDocsConfig) -> Files:
    chosen = os.environ.get("VOIDWAVE_GALLERY")
    for name in voidwave.examples() if chosen is None else chosen.split():
        _LOG.info("Drawing %s", name)
        files.append(File.generated(config, f"gallery/{name}.png", content=picture(name)))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    if page.file.src_uri != "gallery.md":
        return markdown
    cards = (
        _card(name, title, f"gallery/{name}.png" in files.src_uris)
        for name, title in voidwave.examples().items()
    )
    grid = "\n\n".join(['<div class="gallery" markdown="1">', *cards, "</div>"])
    return f"{markdown.partition('<!-- gallery -->')[0]}{grid}\n"
