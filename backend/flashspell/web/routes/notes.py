"""Clinicians' notes and ALSFRS-R scores. No other role sees them."""

from fastapi import APIRouter

from flashspell.clinic import notes
from flashspell.clinic.notes import NewNote, NewScore, Note, Score
from flashspell.storage.tables import AlsfrsScoreRow, NoteRow
from flashspell.web.access import CurrentAccount, Db, InClinic, audit

router = APIRouter(prefix="/api/users/{user_id}", tags=["notes"])


@router.get("/notes")
def list_notes(user: InClinic, db: Db) -> list[Note]:
    return notes.list_notes(db, user.id)


@router.post("/notes", status_code=201)
def add_note(note: NewNote, user: InClinic, caller: CurrentAccount, db: Db) -> Note:
    audit(db, caller, "note_added", user.id)
    return notes.add_note(db, user.id, caller.id, note)


@router.delete("/notes/{note_id}", status_code=204)
def remove_note(note_id: str, user: InClinic, caller: CurrentAccount, db: Db) -> None:
    """Only its author can."""
    notes.remove_entry(db, NoteRow, user.id, caller.id, note_id)
    audit(db, caller, "note_removed", user.id)


@router.get("/alsfrs")
def list_scores(user: InClinic, db: Db) -> list[Score]:
    return notes.list_scores(db, user.id)


@router.post("/alsfrs", status_code=201)
def add_score(score: NewScore, user: InClinic, caller: CurrentAccount, db: Db) -> Score:
    audit(db, caller, "score_added", user.id)
    return notes.add_score(db, user.id, caller.id, score)


@router.delete("/alsfrs/{score_id}", status_code=204)
def remove_score(score_id: str, user: InClinic, caller: CurrentAccount, db: Db) -> None:
    """Only its author can."""
    notes.remove_entry(db, AlsfrsScoreRow, user.id, caller.id, score_id)
    audit(db, caller, "score_removed", user.id)
