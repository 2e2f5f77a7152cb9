"""`flashspell redecode`: whether stored runs still give the selections that they gave live."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Annotated

import typer

from flashspell.cli.options import AsJson, DataDir, UserName, print_json, progress_bar
from flashspell.errors import NotFound, Refusal

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from flashspell.storage.tables import RunRow

_WHY = {"deleted": "as their message was deleted", "after_deletion": "as they rest on deleted text or EEG"}


@dataclass(frozen=True)
class _Comparison:
    """It holds no key, since free spelling is private. Selections are numbered from 0.

    `skipped` says why the whole run is. `skipped_selections` are by their reason, and not among `selections`.
    """

    session_id: str
    run_id: str
    mode: str
    selections: int = 0
    differing: list[int] = field(default_factory=list)
    skipped: str | None = None
    skipped_selections: dict[str, list[int]] = field(default_factory=dict)

    def as_json(self) -> dict[str, object]:
        return {name: value for name, value in asdict(self).items() if value != {}}

    def describe(self) -> str:
        if self.skipped:
            return f"skipped: {self.skipped}"
        skips = [f"{len(some)} skipped {_WHY[why]}" for why, some in self.skipped_selections.items()]
        return ", ".join([f"{self.selections} selections", f"{len(self.differing)} differ", *skips])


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
        each = [one.as_json() for one in compared]
        print_json({"selections": selections, "differing": differing, "runs": each})
    else:
        for one in compared:
            print(f"{one.run_id}  {one.mode:<6}{one.describe()}")
    if differing:
        raise Refusal(f"{differing} of {selections} selections differ from those made live")
    if all(one.skipped for one in compared):
        raise Refusal(f"no run could be decoded again: {compared[-1].skipped}")


def _compare(db: "Session", run: "RunRow") -> _Comparison:
    from flashspell.exchange.redecoding import compare_run

    try:
        live, again, skipped = compare_run(db, run)
    except Refusal as refusal:
        return _Comparison(run.session_id, run.id, run.mode, skipped=str(refusal))
    differing = [index for index, cell in enumerate(live) if cell != again[index]]
    by_reason: dict[str, list[int]] = {}
    for number, reason in skipped.items():
        by_reason.setdefault(reason, []).append(number)
    compared = len(live) - len(skipped)
    return _Comparison(run.session_id, run.id, run.mode, compared, differing, skipped_selections=by_reason)
