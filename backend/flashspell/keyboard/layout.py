"""A layout is one or more menus; a menu is a matrix of keys, numbered row by row from 0."""

from enum import StrEnum
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

MAX_SIDE = 16
MAX_MENUS = 64
MAX_KEY_TEXT = 500


class Action(StrEnum):
    TEXT = "text"
    PHRASE = "phrase"
    WORD = "word"
    SPACE = "space"
    ENTER = "enter"
    BACKSPACE = "backspace"
    DELETE = "delete"
    DELETE_WORD = "delete_word"
    CLEAR = "clear"
    UNDO = "undo"
    SHIFT = "shift"
    CAPS_LOCK = "caps_lock"
    LEFT = "left"
    RIGHT = "right"
    UP = "up"
    DOWN = "down"
    LINE_START = "line_start"
    LINE_END = "line_end"
    SPEAK = "speak"
    HELP = "help"
    SAVE = "save"
    RECALL = "recall"
    PAUSE = "pause"
    SLEEP = "sleep"
    GOTO = "goto"
    BACK = "back"
    END = "end"
    NOTHING = "nothing"


WRITING = (Action.TEXT, Action.WORD, Action.PHRASE, Action.SPACE, Action.ENTER)
CORRECTIONS = (Action.BACKSPACE, Action.DELETE, Action.DELETE_WORD, Action.UNDO)
FILING = (Action.CLEAR, Action.SAVE, Action.END)


def in_capitals(text: str) -> str:
    """Upper case, but for letters such as ß that would turn into two."""
    return "".join(letter if len(letter.upper()) > 1 else letter.upper() for letter in text)


class Key(BaseModel):
    """`text` is what a text, phrase or word key enters; a `spoken` key also says it at once.

    A help key that is `spoken` says its text and gives it as the reason for the call, and enters nothing.

    `menu` is where a goto key leads. On any other key it is the menu to show afterwards.
    A word or phrase key without text is a slot, filled with a suggestion or a saved phrase.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    label: str = Field(max_length=MAX_KEY_TEXT)
    action: Action = Action.TEXT
    text: str = Field(default="", max_length=MAX_KEY_TEXT)
    menu: int | None = Field(default=None, ge=0)
    spoken: bool = False

    @model_validator(mode="before")
    @classmethod
    def _a_bare_string_is_a_text_key(cls, given: object) -> object:
        return {"label": in_capitals(given), "text": given} if isinstance(given, str) else given


class Menu(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    title: str = Field(default="", max_length=100)
    rows: int = Field(ge=1, le=MAX_SIDE)
    columns: int = Field(ge=1, le=MAX_SIDE)
    keys: tuple[Key, ...] = Field(min_length=2, max_length=MAX_SIDE**2)

    @model_validator(mode="after")
    def _keys_fill_the_matrix(self) -> Self:
        if len(self.keys) != self.rows * self.columns:
            raise ValueError(
                f"a {self.rows}x{self.columns} menu needs {self.rows * self.columns} keys, "
                f"not {len(self.keys)}"
            )
        return self


class Layout(BaseModel):
    """Spelling starts in the first menu."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str = Field(min_length=1, max_length=100)
    title: str = Field(default="", max_length=100)
    language: str | None = Field(default=None, max_length=16)
    menus: tuple[Menu, ...] = Field(min_length=1, max_length=MAX_MENUS)

    @model_validator(mode="after")
    def _goto_keys_lead_somewhere(self) -> Self:
        for key in (key for menu in self.menus for key in menu.keys):
            leads_nowhere = key.menu is None and key.action is Action.GOTO
            if leads_nowhere or (key.menu or 0) >= len(self.menus):
                raise ValueError(f"the key {key.label!r} leads to a menu that does not exist")
        return self
