"""Everything that the README, the manual and the examples' headers show, works."""

import os
import re
import runpy
import shlex
import subprocess
import sys
import tomllib

import manual
import pytest
from support import ROOT

import voidwave
from voidwave.cases.deck.overrides import parse_overrides
from voidwave.cases.examples import example_text
from voidwave.cases.schema.sections import keys_of
from voidwave.cases.schema.table import Table

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
GALLERY = runpy.run_path(str(ROOT / "docs" / "gallery.py"))


def run_page(text):
    names = {"__name__": "__main__"}
    for block in manual.blocks(text):
        try:
            manual.run_block(block, names)
        except BaseException as error:
            error.add_note(f"In the block at line {block.line}.")
            raise


@pytest.mark.parametrize(
    "name", [name for name in PAGES if "```" in PAGES[name].read_text("utf-8")]
)
@pytest.mark.slow
def test_a_page_runs_from_top_to_bottom_in_an_empty_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = PAGES[name].read_text("utf-8")
    assert 2 * len(list(manual.blocks(text))) == len(re.findall(r"(?m)^ *```", text))
    run_page(text)


@pytest.mark.parametrize(
    "page",
    [
        "```sh\nvoidwave check no-such-example\n```",
        "```sh\nfalse | cat\n```",
        "```python\nassert False\n```",
        "```toml\nkey = \n```",
        "<!-- expect: Unstable -->\n```sh\nvoidwave examples\n```",
        "<!-- not run: slow -->\n```sh\nvoidwave run void-wave --no-such-option\n```",
    ],
)
def test_a_broken_block_is_caught(page):
    with pytest.raises(Exception, match="In the block at line"):
        run_page(page)


@pytest.mark.parametrize("name", voidwave.examples())
def test_the_commands_that_head_an_example_are_valid_and_give_a_plot(name):
    for words in GALLERY["header_commands"](name):
        manual.parse_command(shlex.join(words))
        if settings := [words[place + 1] for place, word in enumerate(words) if word == "--set"]:
            voidwave.load(words[2], parse_overrides(settings))
    solve, draw = GALLERY["recipe"](name)
    assert solve[2] == name
    assert draw[2].endswith(".h5")


def test_the_deck_in_the_readme_is_the_example_that_it_names():
    blocks = manual.blocks(PAGES["README.md"].read_text("utf-8"))
    (deck,) = (tomllib.loads(block.text) for block in blocks if block.language == "toml")
    example = tomllib.loads(example_text("density-wave"))
    assert deck == {key: example[key] for key in example.keys() - {"title", "run"}}


def test_every_picture_is_shown_and_has_a_command_that_remakes_it():
    made = runpy.run_path(str(ROOT / "docs" / "pictures.py"))["pictures"]()
    assert "boundary.png" in made[PAGES["README.md"]]
    for page, names in made.items():
        words = [
            word for one in manual.blocks(page.read_text("utf-8")) for word in one.text.split()
        ]
        assert names <= {word.replace(".h5", ".png") for word in words}, page
    text = "".join(page.read_text("utf-8") for page in PAGES.values())
    assert [one.name for one in ROOT.glob("docs/images/*") if f"/{one.name})" not in text] == []


def test_the_changelog_and_the_citation_are_of_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert re.search(r"(?m)^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"))[1] == version
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_deck_reference_is_current_and_has_every_key():
    page = runpy.run_path(str(ROOT / "docs" / "reference.py"))["page"]()
    assert PAGES["reference.md"].read_text("utf-8") == page, "Run python docs/reference.py."
    tables = [Table]
    for table in tables:
        tables += table.__subclasses__()
        keys = set(keys_of(table)) - {"type"}
        assert [key for key in keys if f"| `{key}` |" not in page] == [], table


def test_every_command_is_in_the_manual():
    text = PAGES["commands.md"].read_text("utf-8")
    assert [name for name in manual.COMMANDS if f"| `{name}" not in text] == []


def test_every_public_name_is_in_the_manual():
    text = PAGES["python.md"].read_text("utf-8")
    assert [name for name in voidwave.__all__ if not re.search(rf"\| `{name}[`(]", text)] == []


def test_every_page_is_listed_in_the_readme_and_its_links_lead_somewhere():
    links = set(re.findall(r"\]\((?!http)([^)#]+)", PAGES["README.md"].read_text("utf-8")))
    assert [link for link in links if not (ROOT / link).exists()] == []
    assert {name for name in PAGES if f"docs/{name}" not in links} == {"README.md"}


@pytest.mark.slow
def test_the_manual_builds_with_no_broken_link_or_unlisted_page(tmp_path):
    line = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", str(tmp_path)]
    drawn = ["ledinegg", "two-tube-boiler", "void-wave"]  # all of them would take minutes
    environment = os.environ | {"VOIDWAVE_GALLERY": " ".join(drawn)}
    outcome = subprocess.run(line, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stderr
    assert "tube.toml" in (tmp_path / "tutorial.html").read_text("utf-8")
    gallery = (tmp_path / "gallery.html").read_text("utf-8")
    assert re.findall(r'<h2 id="(.*?)"', gallery) == list(voidwave.examples())
    assert re.findall(r'src="gallery/(.*?).png"', gallery) == drawn
    assert all(one.read_bytes().startswith(b"\x89PNG") for one in tmp_path.glob("gallery/*"))
