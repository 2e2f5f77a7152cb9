"""What would leave a user stuck, or with nothing to say, on a layout."""

from typing import Literal

from pydantic import BaseModel

from flashspell.keyboard.layout import Action, Key, Layout


class LayoutFlaw(BaseModel):
    """`menu` is None for a flaw of the whole layout."""

    kind: Literal["says_nothing", "no_help", "no_way_back", "unreachable"]
    menu: int | None = None


def reachable_menus(layout: Layout, start: int = 0) -> dict[int, int]:
    """Each menu that keys lead to, nearest first, with the number of selections it takes."""
    steps, waiting = {start: 0}, [start]
    for number in waiting:
        for key in layout.menus[number].keys:
            if key.menu is not None and key.menu not in steps and key.action is not Action.BACK:
                steps[key.menu] = steps[number] + 1
                waiting.append(key.menu)
    return steps


def reaches_help(layout: Layout, menus: tuple[int, ...] = (0,)) -> bool:
    """Whether keys lead to a help key from the last of the open `menus`."""
    ahead = reachable_menus(layout, menus[-1])
    if any(key.action is Action.HELP for number in ahead for key in layout.menus[number].keys):
        return True
    goes_back = any(key.action is Action.BACK for key in layout.menus[menus[-1]].keys)
    return goes_back and len(menus) > 1 and reaches_help(layout, menus[:-1])


def find_flaws(layout: Layout) -> list[LayoutFlaw]:
    steps = reachable_menus(layout)
    keys = [key for number in steps for key in layout.menus[number].keys]
    flaws = []
    if not any(map(_says_something, keys)):
        flaws.append(LayoutFlaw(kind="says_nothing"))
    for number in range(1, len(layout.menus)):
        if number not in steps:
            flaws.append(LayoutFlaw(kind="unreachable", menu=number))
        elif not _has_way_back(layout, number, steps):
            flaws.append(LayoutFlaw(kind="no_way_back", menu=number))
    if not reaches_help(layout):
        flaws.append(LayoutFlaw(kind="no_help"))
    return flaws


def _says_something(key: Key) -> bool:
    return bool(key.text.strip()) or key.action in (Action.WORD, Action.PHRASE, Action.HELP)


def _has_way_back(layout: Layout, number: int, steps: dict[int, int]) -> bool:
    """A back key further in does not count: it only returns here."""
    if any(key.action is Action.BACK for key in layout.menus[number].keys):
        return True
    return any(steps[other] < steps[number] for other in reachable_menus(layout, number))
