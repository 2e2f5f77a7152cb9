"""The entry point: gathers the commands and turns refusals into one line on standard error."""

import io
import sys
from typing import Annotated

import typer
from pydantic import ValidationError

from flashspell import __version__
from flashspell.cli.accounts import reset_password
from flashspell.cli.compare import compare
from flashspell.cli.consent import consent
from flashspell.cli.demo_data import demo_data
from flashspell.cli.doctor import doctor
from flashspell.cli.evaluate import evaluate
from flashspell.cli.exporting import export
from flashspell.cli.importing import import_files
from flashspell.cli.inspect import inspect
from flashspell.cli.maintenance import backup, erase, restore, retention
from flashspell.cli.redecode import redecode
from flashspell.cli.replay import replay
from flashspell.cli.report import report
from flashspell.cli.serve import serve
from flashspell.cli.simulate import simulate
from flashspell.cli.uploads import link, unlink, upload
from flashspell.errors import Refusal, describe_invalid

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(serve)
app.command()(inspect)
app.command()(simulate)
app.command()(demo_data)
app.command()(replay)
app.command()(evaluate)
app.command()(compare)
app.command()(report)
app.command()(redecode)
app.command("import")(import_files)
app.command()(export)
app.command()(consent)
app.command()(link)
app.command()(unlink)
app.command()(upload)
app.command()(doctor)
app.command()(reset_password)
app.command()(backup)
app.command()(restore)
app.command()(erase)
app.command()(retention)


def _print_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Flashspell, a P300 speller served to a browser."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # A name may hold letters that the terminal lacks.
    try:
        status = app(standalone_mode=False)
    except typer.Abort:
        status = 130
    except ValidationError as error:
        status = _refuse(describe_invalid(error))
    except (Refusal, OSError) as error:
        status = _refuse(str(error))
    except Exception as error:
        # Typer does not export the class of its usage errors.
        if not hasattr(error, "format_message"):
            raise
        status = _refuse(error.format_message())
    sys.exit(status)


def _refuse(cause: str) -> int:
    if cause:
        print("flashspell:", " ".join(cause.split()), file=sys.stderr)
    return 2
