"""`flashspell consent`."""

from enum import StrEnum
from typing import Annotated

import typer

from flashspell.cli.options import DataDir, UserName
from flashspell.errors import Refusal


class ConsentTo(StrEnum):
    RESEARCH = "research"
    FREE_TEXT = "free_text"
    UPLOAD = "upload"


def consent(
    user: UserName,
    give: Annotated[list[ConsentTo] | None, typer.Option(help="Record this consent; repeatable.")] = None,
    withdraw: Annotated[list[ConsentTo] | None, typer.Option(help="Record its refusal; repeatable.")] = None,
    earlier: Annotated[
        bool | None,
        typer.Option(
            "--earlier/--only-new",
            help="Whether free_text covers earlier messages. A new consent covers only new ones by default.",
        ),
    ] = None,
    data_dir: DataDir = None,
) -> None:
    """Show or record what a user has agreed to share."""
    from flashspell.storage.audit import COMMAND_LINE, log_consent
    from flashspell.storage.database import Database
    from flashspell.storage.users import find_consent, record_consent, require_user

    if earlier is not None and ConsentTo.FREE_TEXT not in (give or []):
        raise Refusal("--earlier and --only-new go with --give free_text")
    with Database.open(data_dir) as database, database.refusing("write to"), database.session() as db:
        row = require_user(db, user)
        for kind, given in (dict.fromkeys(give or [], True) | dict.fromkeys(withdraw or [], False)).items():
            recorded = record_consent(row, kind.value, given, COMMAND_LINE, earlier=earlier)
            log_consent(db, COMMAND_LINE, row.id, kind.value, recorded)
    for kind in ConsentTo:
        found = find_consent(row, kind.value)
        state = "not recorded" if found is None else "given" if found.given else "refused"
        if found and found.since:
            state += f" for messages since {found.since.astimezone():%Y-%m-%d %H:%M}"
        print(f"{kind:<10} {state}")
