"""What may leave this machine, and in what form."""

from collections.abc import Iterable
from datetime import timedelta
from functools import cache

from flashspell.eeg.recording import Selection
from flashspell.exchange.stored_runs import derived_id
from flashspell.formats.description import RunDescription
from flashspell.keyboard.catalogue import builtin_layouts, layout_for, layout_languages
from flashspell.keyboard.layout import Action, Key, Layout
from flashspell.speller.presets import PRESETS
from flashspell.speller.settings import Voice
from flashspell.storage.tables import UserRow
from flashspell.storage.users import has_consent

MAX_DATE_SHIFT_DAYS = 365

_LETTERS_OF_A_NAME = 3
_MAY_BE_PERSONAL = (Action.TEXT, Action.PHRASE, Action.WORD, Action.GOTO, Action.BACK, Action.NOTHING)


def may_export(user: UserRow, source: str) -> bool:
    """What was recorded here needs consent. Files and simulations go unless the user has refused."""
    return has_consent(user, "research") or (source != "live" and "research" not in user.consents)


def is_withheld(user: UserRow, mode: str) -> bool:
    """The flashes and EEG of free spelling give its text away."""
    return mode == "free" and not has_consent(user, "free_text")


def date_shift(user: UserRow) -> timedelta:
    """The same in every export, so intervals hold. It follows from the user's id, which no export has."""
    return timedelta(days=1 + int(derived_id("date shift", user.id), 16) % MAX_DATE_SHIFT_DAYS)


def pseudonymised(run: RunDescription, user: UserRow) -> RunDescription:
    settings = run.details.settings
    if settings is not None:
        preset = settings.preset if settings.preset in PRESETS else "custom"
        neutral = {"preset": preset, "layout": _neutral_name(settings.layout), "voice": Voice()}
        settings = settings.model_copy(update=neutral)
    return run.model_copy(
        update={
            "started_at": run.started_at and run.started_at - date_shift(user),
            "layout": without_own_words(run.layout, run.selections),
            "details": run.details.model_copy(update={"settings": settings}),
        }
    )


def without_own_words(layout: Layout, selections: Iterable[Selection]) -> Layout:
    """A user's keys hold saved phrases and the names of family. Only those that were spelt are kept."""
    spelt = {(each.menu, cell) for each in selections for cell in (each.target, each.selected)}
    menus = []
    for number, menu in enumerate(layout.menus):
        keys = tuple(
            key if (number, cell) in spelt else _impersonal(key) for cell, key in enumerate(menu.keys)
        )
        title = menu.title if menu.title in _public_words() else ""
        menus.append(menu.model_copy(update={"keys": keys, "title": title}))
    title = layout.title if layout.title in _public_words() else ""
    return Layout(name=_neutral_name(layout.name), title=title, language=layout.language, menus=tuple(menus))


def _impersonal(key: Key) -> Key:
    words = (key.label, key.text) if key.action in _MAY_BE_PERSONAL else (key.text,)
    if all(word in _public_words() or sum(map(str.isalpha, word)) < _LETTERS_OF_A_NAME for word in words):
        return key
    return key.model_copy(update={"label": "…", "text": ""})


def _neutral_name(name: str) -> str:
    return name if name in builtin_layouts() else "custom"


@cache
def _public_words() -> frozenset[str]:
    layouts = {layout_for(name, language) for name in builtin_layouts() for language in layout_languages()}
    menus = [menu for layout in layouts for menu in layout.menus]
    words = {word for menu in menus for key in menu.keys for word in (key.label, key.text)}
    return frozenset({*words, *(menu.title for menu in menus), *(layout.title for layout in layouts)})
