"""Erases selections of free spelling from stored runs, with all from which they could be worked out.

An erased selection keeps its row, for the rates: it has a key without words, and no selected cell.
Queries name their columns, as they also run on safety copies, which have the schema of their day.
"""

import json
from collections.abc import Callable, Collection, Iterator
from datetime import datetime
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from sqlalchemy import Text, cast, delete, func, select, update
from sqlalchemy.orm import Session

from flashspell.keyboard.layout import WRITING, Action, Key, Layout
from flashspell.storage.columns import Json
from flashspell.storage.tables import EegBlockRow, FlashRow, ModelRow, RunRow, SelectionRow, SessionRow

ERASED_LABEL = "…"
IS_ERASED = SelectionRow.key.is_not(None) & SelectionRow.selected.is_(None)


class TypedSelection(NamedTuple):
    """A selection with the message that it left. `text` is None for one that was erased or never ended.

    `action` is that of a key that was selected while awake, and `characters` by how much the text grew.
    """

    run_id: str
    number: int
    at: datetime
    is_void: bool = True
    is_awake: bool = True
    is_erased: bool = False
    action: str | None = None
    text: str | None = None
    characters: int = 0


def iter_typed_selections(db: Session, user_id: str, ended_by: datetime) -> Iterator[TypedSelection]:
    """All of a user's free spelling in order, but for imports and a run going on since after `ended_by`."""
    runs = (
        select(RunRow.id, RunRow.started_at)
        .join(SessionRow)
        .where(SessionRow.user_id == user_id, SessionRow.source != "imported", RunRow.mode == "free")
        .where(RunRow.ended_at.is_not(None) | (RunRow.started_at <= ended_by))
        .order_by(RunRow.started_at, RunRow.id)
    )
    row = SelectionRow
    state = (row.outcome == "void", row.rest == "awake", IS_ERASED)
    content = (row.key["action"].as_string(), row.message["text"].as_string())
    query = select(row.index, row.at, *state, *content, row.characters)
    for run_id, at in db.execute(runs).all():
        number = -1
        rows = db.execute(query.where(row.run_id == run_id).order_by(row.index)).all()
        for number, at, is_void, is_awake, is_erased, action, text, characters in rows:
            action = action if is_awake else None
            yield TypedSelection(run_id, number, at, is_void, is_awake, is_erased, action, text, characters)
        # An attempt that a crash cut short has flashes and no row.
        last_flashed = db.scalar(select(func.max(FlashRow.selection)).filter_by(run_id=run_id))
        if last_flashed is not None and last_flashed > number:
            yield TypedSelection(run_id, last_flashed, at)


def erased_selections(db: Session, user_id: str) -> frozenset[tuple[str, int]]:
    """Each as its run's id and its number."""
    query = select(SelectionRow.run_id, SelectionRow.index).join(RunRow).join(SessionRow)
    return frozenset(
        (run_id, number)
        for run_id, number in db.execute(query.where(SessionRow.user_id == user_id, IS_ERASED))
    )


def erased_in_run(db: Session, run_id: str) -> tuple[set[int], set[int]]:
    """The numbers of the selections that were erased, and of those that lost only their prior."""
    query = select(SelectionRow.index, IS_ERASED, SelectionRow.prior).filter_by(run_id=run_id)
    rows = db.execute(query).all()
    return {number for number, erased, _ in rows if erased}, {
        number for number, _, prior in rows if prior == []
    }


def selected_phrases(db: Session, user_id: str) -> set[str]:
    """The texts of the phrase keys that the user has selected."""
    query = select(SelectionRow.key["text"].as_string()).join(RunRow).join(SessionRow)
    is_phrase = SelectionRow.key["action"].as_string() == Action.PHRASE.value
    return set(db.scalars(query.where(SessionRow.user_id == user_id, is_phrase)))


def erase_selections(db: Session, run_id: str, numbers: Collection[int]) -> None:
    """Erases the selections with their flashes and EEG. What the run's rates are made of stays."""
    _remove_eeg(db, run_id, numbers)
    db.execute(delete(FlashRow).where(FlashRow.run_id == run_id, FlashRow.selection.in_(numbers)))
    row = SelectionRow
    query = select(row.index, row.key["action"].as_string(), row.rest, row.characters)
    found = db.execute(query.where(row.run_id == run_id, row.index.in_(numbers)).order_by(row.index)).all()
    # Kinds of key and their characters would give each word's length, so only their sum is kept.
    writing = {
        number: count for number, action, rest, count in found if action in WRITING and rest == "awake"
    }
    pooled = dict.fromkeys(writing, 0) | ({max(writing): sum(writing.values())} if writing else {})
    emptied: Json = dict.fromkeys(("selected", "confidence", "prior", "message")) | {"menu": 0, "counted": []}
    changes = [
        emptied
        | {"run_id": run_id, "index": number, "characters": pooled.get(number, characters)}
        | {"key": _without_words(action).model_dump(mode="json")}
        for number, action, _, characters in found
    ]
    if changes:
        db.execute(update(SelectionRow), changes)


def _without_words(action: str | None) -> Key:
    kind = Action.TEXT if action in WRITING else Action(action or Action.NOTHING)
    return Key(label=ERASED_LABEL, action=kind)


def _remove_eeg(db: Session, run_id: str, numbers: Collection[int]) -> None:
    """From the block in which an erased selection's flashes begin, to that in which a kept one's do."""
    first_flashes = select(FlashRow.selection, func.min(FlashRow.sample)).filter_by(run_id=run_id)
    firsts = db.execute(first_flashes.group_by(FlashRow.selection).order_by(FlashRow.selection)).all()
    start, of_run = EegBlockRow.first_sample, EegBlockRow.run_id == run_id
    edges = [
        (erased, db.scalar(select(func.max(start)).where(of_run, start <= next(alike)[1])) or 0)
        for erased, alike in groupby(firsts, lambda first: first[0] in numbers)
    ]
    for place, (erased, begin) in enumerate(edges):
        if not erased:
            continue
        hole = delete(EegBlockRow).where(of_run, start >= begin)
        if place + 1 < len(edges):
            end = edges[place + 1][1]
            hole = hole.where(start < end)
            # Filters start afresh there, where they would otherwise ring from the step across the hole.
            db.execute(update(EegBlockRow).where(of_run, start == end).values(starts_segment=True))
        db.execute(hole)


def remove_prior(db: Session, run_id: str, number: int) -> None:
    """An empty prior tells that there was one."""
    selection = update(SelectionRow).filter_by(run_id=run_id, index=number)
    db.execute(selection.where(SelectionRow.prior.is_not(None)).values(prior=[]))


def erase_phrase_keys(db: Session, user_id: str, is_unwanted: Callable[[str], bool]) -> None:
    """Takes the words off phrase keys in the layouts of all the user's runs."""

    @lru_cache(maxsize=8)  # Most runs have the layout of the one before.
    def cleaned(stored: str) -> Layout | None:
        layout = json.loads(stored)
        keys = (key for menu in layout["menus"] for key in menu["keys"])
        unwanted = [key for key in keys if key["action"] == Action.PHRASE and is_unwanted(key["text"])]
        for key in unwanted:
            key.update(label=ERASED_LABEL, text=ERASED_LABEL)
        return Layout.model_validate(layout) if unwanted else None

    query = select(RunRow.id, cast(RunRow.layout, Text)).join(SessionRow).where(SessionRow.user_id == user_id)
    rows = db.execute(query.order_by(RunRow.started_at).execution_options(yield_per=100))
    changed = {run_id: layout for run_id, stored in rows if (layout := cleaned(stored))}
    for run_id, layout in changed.items():
        db.execute(update(RunRow).filter_by(id=run_id).values(layout=layout.model_dump(mode="json")))


def unorder_held_out_scores(db: Session, user_id: str, run_ids: Collection[str]) -> None:
    """Sorts the scores of the models that learnt from the runs, which changes none of their decisions.

    In flash order they tell which flashes of each selection held its key.
    """
    for model_id, taught_by in db.execute(
        select(ModelRow.id, ModelRow.run_ids).filter_by(user_id=user_id)
    ).all():
        if any(run_id in run_ids for run_id in taught_by):
            model = db.scalars(select(ModelRow.model).filter_by(id=model_id)).one()
            if held_out := model.get("held_out"):
                pairs = sorted(zip(held_out["is_target"], held_out["scores"], strict=True))
                held_out["is_target"], held_out["scores"] = map(list, zip(*pairs, strict=True))
                held_out["selection"] = [0] * len(pairs)
                db.execute(update(ModelRow).filter_by(id=model_id).values(model=model))


def session_and_run_ids(db: Session, user_id: str) -> set[str]:
    query = select(SessionRow.id, RunRow.id).outerjoin(RunRow).where(SessionRow.user_id == user_id)
    return {one for pair in db.execute(query) for one in pair if one}
