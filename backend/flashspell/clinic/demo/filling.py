"""Fills a data folder of its own with the synthetic clinic."""

import secrets
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

from platformdirs import user_data_path
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flashspell.clinic.demo.calls import synthetic_calls
from flashspell.clinic.demo.courses import COURSES, DAYS, Course
from flashspell.clinic.demo.sessions import SyntheticSession
from flashspell.clinic.demo.takes import SETTINGS, Recipe, take_of
from flashspell.clinic.figures import ModelUsed, RunSummary
from flashspell.clinic.notes import NewNote, NewScore, add_note, add_score
from flashspell.clinic.summaries import store_summaries
from flashspell.errors import Refusal
from flashspell.storage.accounts import Role, assign_users, create_account, hash_password
from flashspell.storage.apply import apply_records
from flashspell.storage.database import Database
from flashspell.storage.location import DATABASE_FILE, find_data_dir
from flashspell.storage.records import now
from flashspell.storage.tables import AccountRow, SessionRow, UserRow
from flashspell.storage.users import create_user, record_consent

# No account can spell or make further accounts, so real use does not creep into the folder.
ACCOUNTS: dict[str, Role] = {"demo-clinician": "clinician", "demo-researcher": "researcher"}
_SESSIONS_WITH_EEG = 2
_DAYS_BETWEEN_SCORES = 35


def demo_folder(data_dir: Path | None) -> Path:
    folder = find_data_dir(data_dir or user_data_path("flashspell-demo", False))
    if folder == user_data_path("flashspell", False).resolve():
        raise Refusal(f"{folder} is the folder for real data; give another with --data-dir")
    if folder.is_dir() and any(folder.iterdir()) and not (folder / DATABASE_FILE).exists():
        raise Refusal(f"{folder} is not empty; give a new folder with --data-dir")
    return folder


def fill_demo(folder: Path, progress: Callable[[float], None] = lambda _: None) -> str:
    """Replaces an earlier demonstration there. Gives the password of both accounts."""
    password = secrets.token_hex(6)
    # Never the database that FLASHSPELL_DATABASE_URL names, which is a real clinic's.
    with Database.open(folder, f"sqlite:///{folder / DATABASE_FILE}") as database, database.session() as db:
        _clear_earlier_demo(db, folder)
        password_hash = hash_password(password)
        clinician, researcher = (
            create_account(db, name, password_hash, [role]) for name, role in ACCOUNTS.items()
        )
        today = now()
        for number, course in enumerate(COURSES, 1):
            user = create_user(
                db, f"Synthetic user {number}", SETTINGS, account_id=clinician.id, synthetic=True
            )
            user.created_at = today - timedelta(days=DAYS)
            record_consent(user, "research", number != len(COURSES), clinician.name)
            assign_users(db, researcher.id, [user.id])
            _add_sessions(db, user.id, course, today)
            _add_entries(db, user.id, clinician.id, course, today)
            progress(number / len(COURSES))
    return password


def _clear_earlier_demo(db: Session, folder: Path) -> None:
    real = (
        select(UserRow.id).where(~UserRow.synthetic),
        select(SessionRow.id).where(SessionRow.source != "synthetic"),
        select(AccountRow.id).where(AccountRow.name.not_in(ACCOUNTS)),
    )
    if any(db.scalar(query.limit(1)) for query in real):
        raise Refusal(f"{folder} holds real data; give a new folder with --data-dir")
    db.execute(delete(UserRow))
    db.execute(delete(AccountRow))


def _add_sessions(db: Session, user_id: str, course: Course, today: datetime) -> None:
    random, for_calls = Random(course.note), Random(f"calls of one who {course.note}")
    days = [(ago, day) for ago in range(DAYS, 0, -1) if ago % 7 in (1, 3, 4, 6) and (day := course.day(ago))]
    morning = today.astimezone().replace(hour=10, minute=0)
    models: dict[int, ModelUsed] = {}
    summaries: dict[str, RunSummary] = {}
    for place, (ago, day) in enumerate(days):
        started_at = morning - timedelta(days=ago, minutes=random.uniform(-90, 90))
        fresh = ModelUsed(id=f"synthetic-{day.calibration:d}", reason="calibration", made_at=started_at)
        variant = random.randrange(len(day.errors))
        take = take_of(Recipe(day.strength, day.errors[variant], day.sequences, day.paradigm, variant))
        session = SyntheticSession(user_id, started_at, day, take, models.setdefault(day.calibration, fresh))
        summaries |= session.write(db, random, with_eeg=len(days) - place <= _SESSIONS_WITH_EEG)
        apply_records(db, synthetic_calls(user_id, started_at, day, for_calls))
    store_summaries(db, user_id, summaries)


def _add_entries(db: Session, user_id: str, account_id: str, course: Course, today: datetime) -> None:
    for place, total in enumerate(course.alsfrs):
        day = today.date() - timedelta(days=DAYS - 4 - place * _DAYS_BETWEEN_SCORES)
        add_score(db, user_id, account_id, NewScore(day=day, total=total))
    note = NewNote(day=today.date() - timedelta(days=2), text=f"This synthetic user {course.note}")
    add_note(db, user_id, account_id, note)
