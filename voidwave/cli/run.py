"""`voidwave run`."""

from pathlib import Path
from typing import Annotated

import typer

import voidwave
from voidwave.base.errors import InputError
from voidwave.cli.options import Deck, Force, Json, Settings, load_case
from voidwave.cli.output import refuse_picture, reporting, show


def command(
    deck: Deck,
    saved: Annotated[
        str | None,
        typer.Argument(metavar="[SAVED]", help="After --resume: the run's file to start from."),
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The HDF5 file to write. By default, the deck's name with .h5, in this folder.",
        ),
    ] = None,
    resume: Annotated[
        bool,
        typer.Option(
            "--resume",
            help="Go on from the checkpoint in the output file; a later run.end_time extends a "
            "finished run. With --resume SAVED -o NEW, a changed deck starts from SAVED's state.",
        ),
    ] = False,
    settings: Settings = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Run a transient, write it to a file, and say what happened."""
    with reporting(as_json):
        refuse_picture(output, "run")
        if saved is not None and not resume:
            raise InputError(f"Put -o before {saved} to write it, or --resume to go on from it.")
        case = load_case(deck, settings)
        if output is None:
            output = saved or f"{Path(deck).stem}.h5"
        result = voidwave.run(case, output, progress=True, overwrite=force, resume=saved or resume)
        show(result, output, as_json)
