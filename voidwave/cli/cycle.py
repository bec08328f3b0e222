"""`voidwave cycle`."""

from typing import Annotated

import typer

import voidwave
from voidwave.cli.options import Deck, Force, Json, Output, Settings, load_case
from voidwave.cli.output import reporting, result_file, show


def command(
    deck: Deck,
    pipe: Annotated[
        str | None, typer.Option("--pipe", metavar="NAME", help="The pipe whose flow to report.")
    ] = None,
    vary: Annotated[
        str | None, typer.Option("--vary", metavar="KEY", help="Follow the cycle along this key.")
    ] = None,
    between: Annotated[
        tuple[str, str] | None, typer.Option("--between", metavar="LOW HIGH", help="Its range.")
    ] = None,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Find the limit cycle and its stability, or follow it along a key."""
    with reporting(as_json):
        case = load_case(deck, settings)
        result = voidwave.cycle(
            case,
            result_file(output),
            pipe=pipe,
            vary=vary,
            between=between,
            progress=True,
            overwrite=force,
        )
        show(result, output, as_json)
