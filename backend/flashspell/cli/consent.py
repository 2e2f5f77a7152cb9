"""`flashspell consent`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from flashspell.cli.options import DataDir, UserName

if TYPE_CHECKING:
    pass


class ConsentTo(StrEnum):
    RESEARCH = "research"
    FREE_TEXT = "free_text"
    UPLOAD = "upload"


def consent(
    user: UserName,
    give: Annotated[list[ConsentTo] | None, typer.Option(help="Record this consent; repeatable.")] = None,
    withdraw: Annotated[list[ConsentTo] | None, typer.Option(help="Record its refusal; repeatable.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Show or record what a user has agreed to share."""
    from flashspell.storage.audit import COMMAND_LINE, log_consent
    from flashspell.storage.database import Database
    from flashspell.storage.users import has_consent, record_consent, require_user

    with Database.open(data_dir) as database, database.refusing("write to"), database.session() as db:
        row = require_user(db, user)
        for kind, given in (dict.fromkeys(give or [], True) | dict.fromkeys(withdraw or [], False)).items():
            record_consent(row, kind.value, given, COMMAND_LINE)
            log_consent(db, COMMAND_LINE, row.id, kind.value, given)
    for kind in ConsentTo:
        recorded = "refused" if kind in row.consents else "not recorded"
        print(f"{kind:<10} {'given' if has_consent(row, kind.value) else recorded}")
