"""What the routes that fit the speller to a user share: who may, and how a running station hears of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from fastapi import Depends, Request
from sqlalchemy.orm import Session

from flashspell.errors import Refusal
from flashspell.keyboard.review import find_flaws
from flashspell.live.stations import Stations
from flashspell.speller.presets import check_settings
from flashspell.speller.settings import UserSettings
from flashspell.storage.layouts import find_layout
from flashspell.storage.tables import UserRow
from flashspell.storage.users import save_settings
from flashspell.web.access import (
    DATA_ROLES,
    AppStations,
    CurrentAccount,
    Db,
    audit,
    may_read_private,
    user_for,
)
from flashspell.web.gate import Caller
from flashspell.web.problems import Forbidden

if TYPE_CHECKING:
    from flashspell.live.station import Station

_CATCH_UP_S = 3.0

AssignedUser = Annotated[UserRow, user_for(*DATA_ROLES)]


def _with_private_access(user: AssignedUser, caller: CurrentAccount, db: Db) -> UserRow:
    if not may_read_private(caller, user):
        raise Forbidden("no consent to reading this user's own words is recorded", code="no_consent")
    if not caller.has_role("caregiver"):
        audit(db, caller, "free_text_read", user.id)
    return user


UserReadInPrivate = Annotated[UserRow, Depends(_with_private_access)]


def _catch_up(request: Request, _: CurrentAccount) -> None:
    request.app.state.journal.flush(_CATCH_UP_S)


# For a router whose routes read what a station may have written a moment ago.
CAUGHT_UP = Depends(_catch_up)


def _reload_profile(station: "Station") -> None:
    station.reload_profile()


@dataclass(frozen=True)
class Change:
    """One request's change to a user."""

    db: Session
    user: UserRow
    caller: Caller
    stations: Stations

    def use_settings(self, settings: UserSettings) -> None:
        """Refuses settings, or a layout, with which the user could not spell."""
        layout = find_layout(self.db, self.user.id, settings.layout, settings.language)
        if any(flaw.kind == "says_nothing" for flaw in find_flaws(layout)):
            raise Refusal("no key of that layout types anything or calls for help", code="says_nothing")
        check_settings(settings, layout)
        save_settings(self.db, self.user.id, settings)

    def commit(
        self, action: str, /, *, tell: Callable[["Station"], None] = _reload_profile, **detail: object
    ) -> None:
        """Logs it and stores it, and then tells the user's station, if one is open."""
        user_id = self.user.id
        audit(self.db, self.caller, action, user_id, **detail)
        self.db.commit()
        self.stations.tell(user_id, tell)


def _change_by(assigned: Any) -> Any:
    def begin(
        user: Annotated[UserRow, assigned], caller: CurrentAccount, db: Db, stations: AppStations
    ) -> Change:
        db.refresh(user, with_for_update=True)
        return Change(db, user, caller, stations)

    return Depends(begin)


SettingsChange = Annotated[Change, _change_by(user_for(*DATA_ROLES))]
CareChange = Annotated[Change, _change_by(user_for("caregiver", "clinician"))]
PrivateChange = Annotated[Change, _change_by(user_for("caregiver"))]
