"""Find the fenced blocks of a page, and run them as a reader would.

A block with `title="NAME"` is saved as that file, or added to it if the title says "add to NAME".
These comments may stand on the lines just before a block:

    <!-- setup: COMMAND -->    is run first
    <!-- quick: OPTIONS -->    is added to each voidwave command that takes them, to save time
    <!-- expect: TEXT -->      must be in what the block prints
    <!-- not run: REASON -->   its voidwave commands are only parsed
"""

import contextlib
import io
import re
import shlex
import subprocess
import sys
import textwrap
import tomllib
from pathlib import Path
from typing import NamedTuple

import typer.main
from typer.testing import CliRunner

import voidwave
from voidwave.cli import app

COMMANDS = typer.main.get_command(app).commands
FENCE = re.compile(
    r"^(?P<notes>(?: *<!--[^\n]*-->\n+)*)(?P<indent> *)```(?P<language>\w*)(?P<rest>[^\n]*)\n"
    r"(?P<text>.*?)^(?P=indent)```$",
    re.MULTILINE | re.DOTALL,
)


class Block(NamedTuple):
    line: int
    language: str
    title: str
    text: str
    notes: list[tuple[str, str]]

    def noted(self, word):
        return [text for kind, text in self.notes if kind == word]


def blocks(page):
    for match in FENCE.finditer(page):
        title = re.search(r'title="(.*?)"', match["rest"])
        yield Block(
            page.count("\n", 0, match.start("text")),
            match["language"],
            title[1] if title else "",
            textwrap.dedent(match["text"]),
            re.findall(r"<!-- ([a-z ]+): (.*?) -->", match["notes"]),
        )


def commands(text):
    return [line for line in text.replace("\\\n", " ").splitlines() if shlex.split(line, True)]


def parse_command(line):
    """Check that a voidwave command and its options exist, without running it."""
    program, *arguments = shlex.split(line, comments=True)
    if program == "voidwave" and not arguments[0].startswith("-"):
        name, *rest = re.split(r"\0[|>&]", "\0".join(arguments))[0].split("\0")
        COMMANDS[name].make_context(name, rest)


def run_command(line, quick=""):
    """Return what a command prints. A plain voidwave command runs here, to save starting Python."""
    words = shlex.split(line, comments=True)
    if words[0] == "voidwave" and not {"|", ">", "&&"} & set(words):
        if quick and words[1] in COMMANDS:
            options = {name for option in COMMANDS[words[1]].params for name in option.opts}
            words += shlex.split(quick) if quick.split()[0] in options else []
        outcome = CliRunner().invoke(app, words[1:], catch_exceptions=False)
        assert outcome.exit_code == 0, f"{line}\n{outcome.output}"
        return outcome.output
    script = f"PATH={shlex.quote(str(Path(sys.executable).parent))}:$PATH\n{line}"
    done = subprocess.run(["bash", "-eo", "pipefail", "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, f"{line}\n{done.stderr}"
    return done.stdout + done.stderr


def run_block(block, names):
    """Run one block here, and return what it prints. `names` are the page's Python so far."""
    known = ("sh", "python", "toml", "text", "json", "csv")
    assert block.language in known, f"Mark the block as one of {', '.join(known)}."
    if block.noted("not run"):
        if block.language == "python":
            compile(block.text, "block", "exec")
        for line in commands(block.text) if block.language == "sh" else []:
            parse_command(line)
        return ""
    for line in block.noted("setup"):
        run_command(line)
    printed = io.StringIO()
    if block.title:
        name = block.title.removeprefix("add to ")
        with open(name, "w" if name == block.title else "a", encoding="utf-8") as file:
            file.write(block.text + "\n")
    if block.language == "toml":
        tables = set(tomllib.loads(block.text))
        if tables >= {"fluid", "node", "pipe"} or tables >= {"duct", "upper", "lower"}:
            voidwave.Case.from_text(block.text)
    elif block.language == "sh" and not block.title:
        for line in commands(block.text):
            printed.write(run_command(line, " ".join(block.noted("quick"))))
    elif block.language == "python" and not block.title:
        with contextlib.redirect_stdout(printed):
            exec(compile(block.text, f"block at line {block.line}", "exec"), names)
    for text in block.noted("expect"):
        assert text in " ".join(printed.getvalue().split()), printed.getvalue()
    return printed.getvalue()
