"""`flashspell redecode`: whether stored runs still give the selections that they gave live."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Annotated

import typer

from flashspell.cli.options import AsJson, DataDir, UserName, print_json, progress_bar
from flashspell.errors import NotFound, Refusal

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from flashspell.storage.tables import RunRow


@dataclass(frozen=True)
class _Comparison:
    """It holds no key, since free spelling is private. `differing` numbers selections from 0."""

    session_id: str
    run_id: str
    mode: str
    selections: int = 0
    differing: list[int] = field(default_factory=list)
    skipped: str | None = None


def redecode(
    user: UserName,
    session: Annotated[str | None, typer.Option(help="Only the session with this id.")] = None,
    as_json: AsJson = False,
    data_dir: DataDir = None,
) -> None:
    """Decode a user's stored runs again, and fail if any selection differs from the live one."""
    from flashspell.storage.database import Database
    from flashspell.storage.runs import list_runs, list_sessions
    from flashspell.storage.users import require_user

    with Database.open(data_dir) as database, database.refusing("read"), database.session() as db:
        sessions = [one for one in list_sessions(db, require_user(db, user).id) if session in (None, one.id)]
        runs = [run for one in sessions for run in list_runs(db, one.id) if run.mode != "calibration"]
        if not runs:
            raise NotFound(f"{user!r} has no {'such session with a ' if session else ''}run of spelling")
        compared: list[_Comparison] = []
        with progress_bar("Decoding") as progress:
            for run in runs:
                compared.append(_compare(db, run))
                progress(len(compared) / len(runs))
    selections, differing = (
        sum(one.selections for one in compared),
        sum(len(one.differing) for one in compared),
    )
    if as_json:
        print_json({"selections": selections, "differing": differing, "runs": list(map(asdict, compared))})
    else:
        for one in compared:
            found = f"{one.selections} selections, {len(one.differing)} differ"
            print(f"{one.run_id}  {one.mode:<6}{f'skipped: {one.skipped}' if one.skipped else found}")
    if differing:
        raise Refusal(f"{differing} of {selections} selections differ from those made live")
    if all(one.skipped for one in compared):
        raise Refusal(f"no run could be decoded again: {compared[-1].skipped}")


def _compare(db: "Session", run: "RunRow") -> _Comparison:
    from flashspell.exchange.redecoding import live_and_again

    try:
        live, again = live_and_again(db, run)
    except Refusal as refusal:
        return _Comparison(run.session_id, run.id, run.mode, skipped=str(refusal))
    differing = [index for index, cell in enumerate(live) if cell != again[index]]
    return _Comparison(run.session_id, run.id, run.mode, len(live), differing)
