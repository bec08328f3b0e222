"""Every check that `voidwave validate` runs holds, and the command notices when one does not."""

import json
import math
import re
from pathlib import Path

import pytest
from support import ROOT
from typer.testing import CliRunner

import voidwave
from voidwave.benchmarks import score, validation
from voidwave.benchmarks.evidence import absolute, all_checks, at_least, at_most, check, relative
from voidwave.cli import app

MEASURED = ROOT.parent / "shared" / "measured"
CHECKS = all_checks()


@pytest.mark.parametrize("name", [name for name, check in CHECKS.items() if not check.long])
@pytest.mark.slow
def test_check(name):
    outcome = validation.perform(CHECKS[name], MEASURED)
    if outcome.skipped:
        pytest.skip(f"{outcome.skipped} It is not in ../shared/measured.")
    assert outcome.faults == [], "If a worse figure is intended, record it with `make validation`."
    assert outcome.check.method
    assert outcome.figures
    assert outcome.check.kind == "other code" or any(
        one.limit is not None for one in outcome.figures
    )
    assert bool(outcome.agreement) == (outcome.check.kind == "measurement")
    assert len({figure.name for figure in outcome.figures}) == len(outcome.figures)


@pytest.fixture
def validate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        outcome = CliRunner().invoke(app, ["validate", *arguments], catch_exceptions=False)
        assert outcome.exit_code == status, outcome.output
        return outcome

    return invoke


@pytest.fixture
def only_check(tmp_path, monkeypatch):
    def install(function, data=None, recorded=None):
        made = check("A trial", "measurement" if data else "exact solution", data)(function)
        monkeypatch.setattr(validation, "all_checks", lambda: {made.name: made})
        monkeypatch.setattr(validation, "RECORD", tmp_path / "record.json")
        validation.RECORD.write_text(json.dumps({made.name: recorded or {}}))

    return install


def test_the_page_is_one_file_that_keeps_the_kinds_apart(validate):
    printed = json.loads(validate("clausse-lahey-drop", "void-front", "--json").stdout)
    assert printed["status"] == "passed"
    assert printed["checks"]["clausse-lahey-drop"]["figures"][0]["expected"] == 9.1375899
    page = Path("validation.html").read_text("utf-8")
    landmarks = ["<h2>Exact solutions", 'id="void-front"', "<h2>Other codes", "<td>9.13759</td>"]
    assert sorted(landmarks, key=page.index) == landmarks
    assert set(re.findall(r'(?:src|href)="(data:|#|.*?")', page)) == {"data:", "#"}


def test_no_title_takes_the_anchor_of_another_check():
    for name, one in CHECKS.items():
        anchor = re.sub(r"[^\w -]", "", one.title.lower()).replace(" ", "-")
        assert anchor == name or anchor not in CHECKS, one.title


def test_a_markdown_page_has_its_pictures_beside_it(validate):
    validate("void-front", "-o", "page.md")
    (picture,) = re.findall(r"!\[.*\]\((.*)\)", Path("page.md").read_text("utf-8"))
    assert Path(picture).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("count", "last", "fold"),
    [
        (6, 0.1, None),
        (7, 0.1, "><summary>7 figures</summary>"),
        (7, 0.7, "><summary>7 figures, 1 missed</summary>"),
        (7, 2.0, " open><summary>7 figures, 1 missed, 1 failed</summary>"),
    ],
)
def test_a_long_table_folds_away_but_not_its_misses(validate, only_check, count, last, fold):
    errors = [0.1] * (count - 1) + [last]
    only_check(lambda: (at_most(f"x{n}", x, 1.0).aiming_at(0.5) for n, x in enumerate(errors)))
    for name, opening, table in [
        ("page.md", f'<details markdown="1"{fold}\n\n| Figure', "|\n\n</details>"),
        ("page.html", f"<details{fold}\n<table>", "</table>\n</details>"),
    ]:
        validate("-o", name, status=int(last > 1))
        page = Path(name).read_text("utf-8")
        assert (opening in page and table in page) if fold else "details" not in page


@pytest.mark.parametrize(
    ("figure", "recorded", "verdict"),
    [
        (relative("x", 100.9, 100, 0.01), 0.008, "passed"),
        (relative("x", 100.9, 100, 0.01), 0.001, "worse"),
        (relative("x", 98.9, 100, 0.01), 0.011, "failed"),
        (absolute("x", 100.9, 100, 0.01), 0.9, "failed"),
        (at_most("x", 0.1, 1.0), 0.9, "passed"),
        (at_most("x", math.nan, 1.0), 0.9, "failed"),
        (at_least("x", 2.0, 1.8), 3.0, "worse"),
        (at_least("x", 1.7, 1.8), 1.7, "failed"),
        (relative("x", 13, 12, None), 0.0, "shown"),
    ],
)
def test_a_figure_fails_beyond_its_limit_or_when_it_gets_worse(
    validate, only_check, figure, recorded, verdict
):
    only_check(lambda: iter([figure]), recorded={"x": recorded})
    printed = validate("--json", status=int(verdict in ("worse", "failed"))).stdout
    (found,) = json.loads(printed, parse_constant=pytest.fail)["checks"].values()
    assert found["figures"][0]["verdict"] == verdict


def test_a_solver_failure_is_reported_on_the_page(validate, only_check):
    def stalls():
        raise voidwave.SolverError("No step converges in <script>.")

    only_check(stalls)
    assert "No step converges" in validate(status=1).stderr
    assert "in &lt;script&gt;." in Path("validation.html").read_text("utf-8")


def test_measurements_run_only_with_their_data(validate, only_check):
    def rig(folder):
        yield at_most("x", float((folder / "error.txt").read_text()), 1.0)

    only_check(rig, data="rig")
    assert "1 skipped" in validate().stdout
    assert "--data" in validate("rig", status=2).stderr
    assert "should be named rig" in validate("--data", "nowhere", status=2).stderr
    Path("rig").mkdir()
    assert "error.txt" in validate("--data", ".", status=1).stderr
    Path("rig/error.txt").write_text("0.5")
    assert "1 passed" in validate("--data", ".").stdout


@pytest.mark.parametrize(
    ("error", "word", "status"), [(0.1, "agrees", 0), (2.0, "misses", 0), (2.4, "misses", 1)]
)
def test_a_goal_and_a_guard_are_judged_apart(validate, only_check, error, word, status):
    def rig(folder):
        yield relative("Peak", 1 + error, 1, 2.3).aiming_at(0.5)

    only_check(rig, data="rig")
    Path("rig").mkdir()
    printed = validate("--data", ".", "-o", "page.md", status=status).stdout
    assert "passed" not in printed
    assert f"1 {word}" in printed.splitlines()[-1]
    assert word in Path("page.md").read_text("utf-8").partition("No measured")[0]
    found = json.loads(validate("--data", ".", "--json", status=status).stdout)
    assert found["measurements"] == {"rig": word}
    assert found["checks"]["rig"]["figures"][0]["goal"] == 0.5


def test_with_no_data_the_recorded_misses_are_still_told():
    measured = [one for one in CHECKS.values() if one.data]
    outcomes = [validation.perform(one, None) for one in measured]
    misses = sum(score.recorded_marks()[one.name].agreement == "misses" for one in measured)
    assert f"as recorded: {len(measured) - misses} agree, {misses} miss" in score.tally(outcomes)


def test_the_readme_has_the_recorded_score():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert "**misses**" in readme
    assert score.with_score(readme, score.recorded_marks()) == readme, "Run `make validation`."


def test_bad_arguments_are_refused_before_any_work(validate):
    assert "void-front" in validate("void-frnt", status=2).stderr
    assert ".html or .md" in validate("-o", "deck.toml", status=2).stderr
    assert [line.split()[0] for line in validate("--list").stdout.splitlines()] == list(CHECKS)
    assert not list(Path().iterdir())
