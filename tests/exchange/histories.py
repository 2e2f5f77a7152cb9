"""Users with stored sessions, as a live station leaves them."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import count

from sqlalchemy import func, select

from flashspell.clinic.figures import RunFigures, RunSummary, Spelling, Tally
from flashspell.clinic.summaries import store_summary
from flashspell.exchange.import_records import ImportedRun
from flashspell.formats.description import RunDetails
from flashspell.speller.settings import UserSettings
from flashspell.storage.apply import apply_records
from flashspell.storage.records import SessionEnded, SessionStarted, new_id
from flashspell.storage.users import create_user, get_user, record_consent

SPELLING = Spelling(tally=Tally(correct=2, total=3), keys=36, characters=3, total_s=30, flashing_s=20)
_days = count()


def add_user(database, name="Tëst user", consents=("research",)):
    with database.session() as db:
        user_id = create_user(db, name).id
    for kind in consents:
        set_consent(database, user_id, kind, True)
    return user_id


def set_consent(database, user_id, kind, given, earlier=True):
    with database.session() as db:
        record_consent(get_user(db, user_id), kind, given, "a caregiver", earlier=earlier)


def add_session(database, user_id, *runs, source="live", ended=True, settings=None):
    """`runs` are (mode, recording). Gives the session's id and the runs' ids."""
    session_id, run_ids = new_id(), [new_id() for _ in runs]
    start = datetime(2024, 3, 1, tzinfo=UTC) + timedelta(days=next(_days))
    started = SessionStarted(
        at=start, session_id=session_id, user_id=user_id, source=source, amplifier="annas-laptop"
    )
    with database.session() as db:
        apply_records(db, [started])
        for minute, (run_id, (mode, recording)) in enumerate(zip(run_ids, runs, strict=True)):
            details = RunDetails(
                mode=mode, settings=settings or UserSettings(), timing={"status": "photodiode"}
            )
            recording = replace(recording, metadata=details.as_metadata())
            run = ImportedRun(recording, recording.layout, run_id, start + timedelta(minutes=minute))
            apply_records(db, run.records(session_id))
            store_summary(
                db, run_id, RunSummary(figures=RunFigures(mode=mode, duration_s=30, spelling=SPELLING))
            )
        apply_records(db, [SessionEnded(at=start + timedelta(hours=1), session_id=session_id)] * ended)
    return session_id, run_ids


def freely_spelt(recording):
    return replace(
        recording,
        flashes=tuple(replace(flash, is_target=None) for flash in recording.flashes),
        selections=tuple(replace(selection, target=None) for selection in recording.selections),
        target_text=None,
    )


def count_rows(database, table):
    with database.session() as db:
        return db.scalar(select(func.count()).select_from(table))
