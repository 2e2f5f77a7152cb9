"""Takes a user's own words off a layout before it leaves the station."""

from collections.abc import Iterable
from functools import cache

from flashspell.eeg.recording import Selection
from flashspell.keyboard.catalogue import builtin_layouts, builtin_variants
from flashspell.keyboard.layout import Action, Key, Layout

OWN_LAYOUT = "custom"

_LETTERS_OF_A_NAME = 3
_MAY_BE_PERSONAL = (Action.TEXT, Action.PHRASE, Action.WORD, Action.GOTO, Action.BACK, Action.NOTHING)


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
    return Layout(name=neutral_name(layout.name), title=title, language=layout.language, menus=tuple(menus))


def _impersonal(key: Key) -> Key:
    if _is_public(key.label) and _is_public(key.text):
        return key
    # A command's label can hold a relative's name too. Its action says what it does.
    is_command = key.action not in _MAY_BE_PERSONAL and _is_public(key.text)
    return key.model_copy(update={"label": key.action.value} if is_command else {"label": "…", "text": ""})


def _is_public(word: str) -> bool:
    return word in _public_words() or sum(map(str.isalpha, word)) < _LETTERS_OF_A_NAME


def neutral_name(name: str) -> str:
    return name if name in builtin_layouts() else OWN_LAYOUT


@cache
def _public_words() -> frozenset[str]:
    layouts = builtin_variants()
    menus = [menu for layout in layouts for menu in layout.menus]
    words = {word for menu in menus for key in menu.keys for word in (key.label, key.text)}
    return frozenset({*words, *(menu.title for menu in menus), *(layout.title for layout in layouts)})
