"""The page of evidence, as Markdown for the manual or as one self-contained HTML file."""

import base64
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from voidwave.base.errors import InputError
from voidwave.benchmarks.charts import amount, markdown_table, picture
from voidwave.benchmarks.evidence import Figure, Kind
from voidwave.benchmarks.score import bound_text, marks, score_table, tally
from voidwave.benchmarks.validation import DRIFT, Outcome
from voidwave.postproc.files.paths import cannot_write, writable_path
from voidwave.postproc.records.header import installed_version

SECTIONS: dict[Kind, tuple[str, str]] = {
    "exact solution": (
        "Exact solutions",
        "These show that the equations are solved correctly, not that they describe a real plant.",
    ),
    "consistency": (
        "Consistency",
        "One of voidwave's analyses against another. An error in the equations would pass these.",
    ),
    "other code": (
        "Other codes",
        "Results published for other programs. Where their model differs, the figure is shown "
        "with no limit.",
    ),
    "measurement": (
        "Measurements",
        "Only these are validation. A figure *agrees* if it meets its goal, which is what "
        "engineers accept, and otherwise *misses*. Its limit is a separate thing: it lies a little "
        "beyond the present figure, to catch a change for the worse. Where models were compared, "
        "every other case chose between them, and the goal is judged on the rest, which are *held "
        "out*. The data belong to their authors and are not shipped.",
    ),
}

INTRODUCTION = """# Validation

**{tally}**

{score}**No measured density-wave threshold has been compared yet.** Thresholds and limit cycles are
checked against exact solutions of the same equations only.

A figure fails beyond its limit. It also fails, as *worse*, once it has moved from its record
toward the limit by {drift:.0%} of the limit. `voidwave validate NAME` reruns one check. It wrote
this page, with voidwave {version} and CoolProp {coolprop}."""

HTML = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>voidwave validation</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em; }}
table {{ border-collapse: collapse; margin: 1em 0; }}
th, td {{ border-bottom: 1px solid #ddd; padding: 0.2em 0.8em; text-align: left; }}
td strong {{ color: #b84a00; }}
summary {{ cursor: pointer; }}
img {{ max-width: 100%; }}
</style>
{body}</html>
"""
# Anchors and folds are plain HTML, which a git host shows too. The HTML file's renderer escapes
# every tag, since a message may quote a user's file, so these are restored afterwards.
_OWN_TAGS = {
    r"<h3>&lt;a id=&quot;([\w-]+)&quot;&gt;&lt;/a&gt;": r'<h3 id="\1">',
    r"<p>&lt;details markdown=&quot;1&quot;( open)?&gt;&lt;summary&gt;(.*)&lt;/summary&gt;</p>": (
        r"<details\1><summary>\2</summary>"
    ),
    r"<p>&lt;/details&gt;</p>": "</details>",
}
_MOST_UNFOLDED_ROWS = 6


def page_path(output: str) -> Path:
    """Check where the page is to go. The ending rule keeps it from replacing a deck or result."""
    if Path(output).suffix.lower() not in (".html", ".md"):
        raise InputError(f"The name of the page {output} must end in .html or .md.")
    return writable_path(output, overwrite=True)


def _cells(figure: Figure, verdict: str) -> list[str]:
    rule = f"{figure.rule} " * (figure.expected is None)
    goal, limit = (
        "" if one is None else rule + bound_text(figure, one) for one in (figure.goal, figure.limit)
    )
    agreement = (figure.agreement or "").replace("misses", "**misses**")
    judged = [
        goal,
        agreement,
        limit,
        {"shown": "", "passed": "passed"}.get(verdict, f"**{verdict}**"),
    ]
    if figure.expected is None:
        return [figure.name, bound_text(figure, figure.computed), "", "", *judged]
    values = (amount(value, figure.units, 6) for value in (figure.computed, figure.expected))
    return [figure.name, *values, bound_text(figure, figure.score, 2), *judged]


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]], what: str) -> str:
    """Fold a long table under a line that counts its misses. One with a failure starts open."""
    table = markdown_table(heads, rows)
    if len(rows) <= _MOST_UNFOLDED_ROWS:
        return table
    words = [{cell.strip("*") for cell in row} for row in rows]
    missed = sum("misses" in row for row in words)
    failed = sum(bool(row & {"failed", "worse"}) for row in words)
    summary = f"{len(rows)} {what}" + f", {missed} missed" * (missed > 0)
    summary += f", {failed} failed" * (failed > 0)
    opening = f'<details markdown="1"{" open" * (failed > 0)}><summary>{summary}</summary>'
    return f"{opening}\n\n{table}\n\n</details>"


def _check(outcome: Outcome, link: Callable[[Outcome], str]) -> list[str]:
    check = outcome.check
    parts = [f'### <a id="{check.name}"></a>{check.title}', check.method]
    if outcome.skipped:
        parts.append(f"*Not run. {outcome.skipped}*")
    if outcome.error:
        # Indented as code, since it may quote a user's file.
        parts += ["**The check could not finish.**", "    " + " ".join(outcome.error.split())]
    if outcome.figures:
        heads = ["Figure", "Computed", "Expected", "Error", "Goal", "Outcome", "Limit", "Verdict"]
        verdicts = [outcome.verdict(figure) for figure in outcome.figures]
        if outcome.agreement:  # to stay within a guard is no achievement
            verdicts = ["shown" if verdict == "passed" else verdict for verdict in verdicts]
        rows = list(map(_cells, outcome.figures, verdicts))
        used = [column for column in range(len(heads)) if any(row[column] for row in rows)]
        heads, *rows = ([row[column] for column in used] for row in [heads, *rows])
        parts.append(_table(heads, rows, "figures"))
    if outcome.charts and (address := link(outcome)):
        parts.append(f"![{check.title}]({address})")
    return parts


def _markdown(outcomes: Sequence[Outcome], link: Callable[[Outcome], str]) -> str:
    versions = {"version": installed_version("voidwave"), "coolprop": installed_version("CoolProp")}
    groups = {kind: [one for one in outcomes if one.check.kind == kind] for kind in SECTIONS}
    index = [
        [f"[{one.check.title}](#{one.check.name})", f"`{one.check.name}`", kind, one.word]
        for kind, group in groups.items()
        for one in group
    ]
    score = f"{score_table(found)}\n\n" if (found := marks(outcomes)) else ""
    parts = [
        INTRODUCTION.format(**versions, tally=tally(outcomes), score=score, drift=DRIFT),
        _table(["Check", "Name", "Kind", "Outcome"], index, "checks").replace(
            "| failed |", "| **failed** |"
        ),
    ]
    for kind, (heading, meaning) in SECTIONS.items():
        if groups[kind]:
            parts += [f"## {heading}", meaning]
            parts += [part for outcome in groups[kind] for part in _check(outcome, link)]
    return "\n\n".join(parts) + "\n"


def _html(outcomes: Sequence[Outcome]) -> str:
    from markdown_it import MarkdownIt

    def embedded(outcome: Outcome) -> str:
        return "data:image/png;base64," + base64.b64encode(picture(outcome.charts)).decode()

    body = MarkdownIt("js-default").render(_markdown(outcomes, embedded))
    # Links to the manual's other pages would lead nowhere.
    body = re.sub(r'<a href="[\w-]+\.md[^"]*">(.*?)</a>', r"\1", body, flags=re.DOTALL)
    for escaped, tag in _OWN_TAGS.items():
        body = re.sub(escaped, tag, body)
    return HTML.format(body=body)


def write_page(outcomes: Sequence[Outcome], path: Path) -> None:
    """Write HTML, or Markdown with its pictures in images/, as the file's ending says."""

    def beside(outcome: Outcome) -> str:
        # Markdown is for publishing, and the measured points are not ours to publish.
        if outcome.check.data:
            return ""
        name = f"images/check-{outcome.check.name}.png"
        (path.parent / "images").mkdir(exist_ok=True)
        (path.parent / name).write_bytes(picture(outcome.charts))
        return name

    try:
        is_html = path.suffix.lower() == ".html"
        path.write_text(_html(outcomes) if is_html else _markdown(outcomes, beside), "utf-8")
    except OSError as error:
        raise cannot_write(path, error) from None
