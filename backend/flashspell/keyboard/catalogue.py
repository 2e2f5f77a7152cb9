"""The layouts that come with the program, and the keys that spell a text."""

import unicodedata
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from flashspell.errors import NotFound, Refusal
from flashspell.keyboard.editing import entered_text, graphemes
from flashspell.keyboard.layout import Action, Key, Layout, Menu


@cache
def _layouts_by_file() -> dict[str, Layout]:
    """A file is named `NAME.json`, and a variant of it `NAME.LANGUAGE.json`."""
    folder = files("flashspell.keyboard") / "layouts"
    return {
        file.name.removesuffix(".json"): Layout.model_validate_json(file.read_bytes())
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
        if file.name.endswith(".json")
    }


def builtin_layouts() -> dict[str, Layout]:
    """Each layout by name, without its variants for other languages."""
    return {name: layout for name, layout in _layouts_by_file().items() if "." not in name}


def builtin_variants() -> list[Layout]:
    """Every built-in layout, in each of its languages."""
    return list(_layouts_by_file().values())


def layout_languages() -> list[str]:
    return sorted({layout.language for layout in builtin_variants() if layout.language})


def load_layout(name: str) -> Layout:
    layouts = builtin_layouts()
    if name not in layouts:
        raise NotFound(f"there is no layout named {name!r}; the built-in ones are {', '.join(layouts)}")
    return layouts[name]


def layout_for(name: str, language: str) -> Layout:
    """The language's variant of a layout, or the layout itself where it has none."""
    return _layouts_by_file().get(f"{name}.{language}") or load_layout(name)


def with_urgent_needs(layout: Layout) -> Layout:
    """Makes help keys of the phrase keys that say what a built-in layout calls for help with.

    A user's own layout may have been copied from one on which Breathing, Suction and Pain only spoke.
    """

    def mended(key: Key) -> Key:
        urgent = key.action is Action.PHRASE and key.spoken and key.text in _urgent_texts()
        return key.model_copy(update={"action": Action.HELP}) if urgent else key

    menus = (menu.model_copy(update={"keys": tuple(map(mended, menu.keys))}) for menu in layout.menus)
    return layout.model_copy(update={"menus": tuple(menus)})


@cache
def _urgent_texts() -> frozenset[str]:
    keys = (key for layout in builtin_variants() for menu in layout.menus for key in menu.keys)
    return frozenset(key.text for key in keys if key.action is Action.HELP and key.spoken)


def cells_for_text(menu: Menu, text: str) -> tuple[int, ...]:
    """One cell for each character, whatever its case. A key is found by what it enters, else by its label."""
    entered = [_composed(entered_text(key)) for key in menu.keys]
    labels = [_composed(key.label) for key in menu.keys]
    return tuple(_cell_of(character, entered, labels) for character in graphemes(_composed(text)))


def text_of_cells(menu: Menu, cells: Iterable[int]) -> str:
    """What the keys enter. A key that enters nothing appears as its label in angle brackets."""
    keys = (menu.keys[cell] for cell in cells)
    return "".join(entered_text(key) or f"<{key.label}>" for key in keys)


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _cell_of(character: str, entered: list[str], labels: list[str]) -> int:
    for names in (entered, labels):
        if character in names:
            return names.index(character)
        lowered = [name.lower() for name in names]
        if character.lower() in lowered:
            return lowered.index(character.lower())
    raise Refusal(f"this layout has no key for {character!r}")
