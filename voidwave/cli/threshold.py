"""`voidwave threshold`."""

from typing import Annotated

import typer

import voidwave
from voidwave.cli.options import Between, Deck, Force, Json, Kind, Output, Settings, Vary, load_case
from voidwave.cli.output import reporting, result_file, show


def command(
    deck: Deck,
    vary: Vary,
    between: Between,
    points: Annotated[
        int, typer.Option("--points", metavar="N", help="How many values to sample first.")
    ] = 13,
    refine: Annotated[
        bool,
        typer.Option(
            "--refine", help="Solve on finer meshes too, and extrapolate if they converge."
        ),
    ] = False,
    kind: Kind = None,
    decay_ratio: Annotated[
        float | None,
        typer.Option("--decay-ratio", metavar="R", help="Find where the largest decay ratio is R."),
    ] = None,
    worst_over: Annotated[
        tuple[str, str, str] | None,
        typer.Option(
            "--worst-over", metavar="KEY LOW HIGH", help="Take the worst case over another key."
        ),
    ] = None,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Find the values of a key at which stability changes."""
    with reporting(as_json):
        case = load_case(deck, settings)
        result = voidwave.threshold(
            case,
            vary,
            between,
            result_file(output),
            points=points,
            refine=refine,
            kind=kind,
            decay_ratio=decay_ratio,
            worst_over=worst_over,
            progress=True,
            overwrite=force,
        )
        show(result, output, as_json)
