"""Options and output that several commands share."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

DataDir = Annotated[
    Path | None, typer.Option("--data-dir", envvar="FLASHSPELL_DATA_DIR", help="Where data is stored.")
]
Port = Annotated[int, typer.Option("--port", min=0, max=65535, help="0 takes any free port.")]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Do not open the app.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
UserName = Annotated[str, typer.Option("--user", help="A user's name, pseudonym or id.")]
TrainFiles = Annotated[list[Path], typer.Option("--train", help="A recording to calibrate on; repeatable.")]
TestFiles = Annotated[list[Path], typer.Option("--test", help="A recording to decode; repeatable.")]


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, allow_nan=False))


def warn(warnings: Iterable[str], about: str = "") -> None:
    for warning in warnings:
        print("flashspell: warning:", f"{about}: {warning}" if about else warning, file=sys.stderr)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done. Drawn on standard error, where that is a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=1)
        yield lambda share: bar.update(task, completed=share)
