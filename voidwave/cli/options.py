"""The arguments that several commands share."""

from typing import TYPE_CHECKING, Annotated

import typer

from voidwave.cli import completion

if TYPE_CHECKING:
    from voidwave.cases.case import Case

Deck = Annotated[
    str,
    typer.Argument(
        metavar="DECK",
        help="A deck file, or the name of a shipped example.",
        autocompletion=completion.decks,
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help='Change a value of the deck, as in --set "pipe.riser.power=2 MW". Repeatable.',
        autocompletion=completion.keys,
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI units.")]
Force = Annotated[bool, typer.Option("--force", "-f", help="Replace the output file if it exists.")]
Output = Annotated[
    str | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Also write an HDF5 file, or the plot if FILE ends in .png, .svg or .pdf.",
    ),
]
Vary = Annotated[
    str,
    typer.Option("--vary", metavar="KEY", help='The key to move, as in "pipe.*.power".'),
]
Between = Annotated[
    tuple[str, str],
    typer.Option("--between", metavar="LOW HIGH", help='Its range, as in "1 MW" "2 MW".'),
]
To = Annotated[
    list[str],
    typer.Option(
        "--to",
        metavar="QUANTITY",
        help="What responds, as in pipe.riser.mass_flow or node.inlet.pressure. Repeatable.",
    ),
]
ResultFile = Annotated[str, typer.Argument(metavar="FILE", help="A result file of any kind.")]
Pipes = Annotated[
    list[str] | None,
    typer.Option("--pipe", metavar="NAME", help="A pipe to show; * matches any text. Repeatable."),
]
Start = Annotated[
    float | None, typer.Option("--from", metavar="SECONDS", help="The first time to show.")
]
End = Annotated[
    float | None, typer.Option("--to", metavar="SECONDS", help="The last time to show.")
]
Kind = Annotated[
    str | None,
    typer.Option(
        "--kind", metavar="KIND", help="Keep one kind of threshold: oscillation or excursion."
    ),
]


def load_case(deck: str, settings: list[str] | None) -> "Case":
    """Read a deck that is to be solved. On a first use, compile the solver too."""
    from voidwave.compiling import compiling_meanwhile

    with compiling_meanwhile():
        return read_case(deck, settings)


def read_case(deck: str, settings: list[str] | None) -> "Case":
    """Read the deck with each `--set` applied."""
    from voidwave.cases.deck.overrides import parse_overrides
    from voidwave.cases.reader import load

    return load(deck, parse_overrides(settings or []))
