"""What a command prints, where, and the exit status that it ends with."""

import io
import json
import logging
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import typer

import voidwave
from voidwave.base.errors import InputError, SolverError
from voidwave.base.interrupts import Terminated
from voidwave.postproc.files.paths import is_picture, writable_path
from voidwave.postproc.formatting.tables import printable

BAD_INPUT = 2
SOLVER_FAILED = 3
INTERRUPTED = 130
TERMINATED = 143


def tell(message: str) -> None:
    """Print a message on standard error."""
    lines = (printable(line.expandtabs()) for line in message.split("\n"))
    print("\n".join(lines), file=sys.stderr, flush=True)


def print_json(figures: dict[str, Any]) -> None:
    print(json.dumps(figures, indent=2, allow_nan=False))


def result_file(output: str | None) -> str | None:
    """Return the HDF5 file that `-o` names. A picture is only checked, for `show` to draw."""
    if output is not None and is_picture(output):
        writable_path(output, overwrite=True)
        return None
    return output


def refuse_picture(output: str | None, what: str) -> None:
    """Keep a long analysis, which saves as it goes, from putting HDF5 under a picture's name."""
    if output is not None and is_picture(output):
        raise InputError(
            f"A {what} is saved as it goes, so -o takes an HDF5 file. Write result.h5, and then: "
            f"voidwave plot result.h5 -o {shlex.quote(output)}"
        )


def show(result: Any, output: str | None, as_json: bool) -> None:
    """Print a result. Draw it if `output` is a picture, or else say how to draw that file."""
    if as_json:
        print_json(result.summary())
    else:
        print(result, flush=True)
    if output is not None and is_picture(output):
        voidwave.plot(result, output)
        tell(f"Wrote {output}")
    elif output is not None:
        tell(f"Wrote {output}. To see it: voidwave plot {shlex.quote(output)}")


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        tell(prefix + record.getMessage())


@contextmanager
def reporting(as_json: bool = False) -> Iterator[None]:
    """Wrap a command: show the library's log, and turn its errors into messages and a status."""

    def stop(status: int, message: str, figures: dict[str, Any]) -> NoReturn:
        tell(message)
        if as_json:
            print_json(figures)
        raise typer.Exit(status)

    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name in a script that the terminal lacks must not cost the user the whole table.
        sys.stdout.reconfigure(errors="backslashreplace")
    logger, handler = logging.getLogger("voidwave"), _Messages()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    except InputError as error:
        stop(BAD_INPUT, f"Error: {error}", {"status": "refused", "message": str(error)})
    except SolverError as error:
        partial = getattr(error, "result", None)
        figures = partial.summary() if partial and as_json else {}
        figures = {"status": "failed", "message": str(error), **figures}
        stop(SOLVER_FAILED, f"Error: {error}", figures)
    except KeyboardInterrupt as interrupt:
        message = " ".join(["Interrupted.", *getattr(interrupt, "__notes__", [])])
        status = TERMINATED if isinstance(interrupt, Terminated) else INTERRUPTED
        stop(status, message, {"status": "interrupted", "message": message})
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
