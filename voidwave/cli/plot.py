"""`voidwave plot`."""

from pathlib import Path
from typing import Annotated

import typer

import voidwave
from voidwave.cli.options import End, Pipes, ResultFile, Start
from voidwave.cli.output import reporting, tell


def command(
    file: ResultFile,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PICTURE",
            help="A .png, .svg or .pdf file. By default, a PNG beside the result.",
        ),
    ] = None,
    kind: Annotated[
        str,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="overview; for a run also history, void, profile, heat, devices, spectrum, "
            "regimes or mishima-ishii; for a sweep, map or plane; for a response, bode or "
            "nyquist; for a stratified result, models or fields.",
        ),
    ] = "overview",
    pipes: Pipes = None,
    start: Start = None,
    end: End = None,
    quantity: Annotated[
        str | None,
        typer.Option("--quantity", metavar="NAME", help="The result of a sweep to show."),
    ] = None,
    held: Annotated[
        list[str] | None,
        typer.Option("--at", metavar="KEY=VALUE", help="Hold an axis of a sweep. Repeatable."),
    ] = None,
    points: Annotated[
        str | None,
        typer.Option("--points", metavar="CSV", help="Measured points to lay over a sweep."),
    ] = None,
) -> None:
    """Draw a result file of any kind."""
    with reporting():
        result = voidwave.open(file)
        if output is None:
            ending = ".png" if kind == "overview" else f"-{kind}.png"
            output = f"{Path(file).with_suffix('')}{ending}"
        at = {
            key.strip(): value.strip() for key, _, value in (h.partition("=") for h in held or [])
        }
        voidwave.plot(
            result,
            output,
            kind=kind,
            pipes=pipes,
            start=start,
            end=end,
            quantity=quantity,
            at=at,
            points=points,
        )
        tell(f"Wrote {output}")
