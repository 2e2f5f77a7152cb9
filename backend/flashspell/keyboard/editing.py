"""What keys do to the message. The unit is the grapheme: what a reader takes for one character."""

from collections.abc import Callable
from dataclasses import replace

import regex

from flashspell.keyboard.layout import Action, Key, in_capitals
from flashspell.keyboard.message import Message

_GRAPHEME = regex.compile(r"\X")
# Matched backwards from the cursor.
_WORD_AND_SPACES = regex.compile(r"(?r)\S*\s*")
_BEGUN_WORD = regex.compile(r"(?r)(?:\w[\w'’]*)?")
_WHITE_SPACE = {Action.SPACE: " ", Action.ENTER: "\n"}
_WITH_TEXT = (Action.TEXT, Action.PHRASE, Action.WORD)


def graphemes(text: str) -> list[str]:
    return _GRAPHEME.findall(text)


def entered_text(key: Key) -> str:
    """The text that a key stands for; empty for commands and unfilled slots."""
    return key.text if key.action in _WITH_TEXT else _WHITE_SPACE.get(key.action, "")


def apply_key(message: Message, key: Key) -> Message:
    """The message after a key. Keys that do not edit, such as undo, speak or goto, leave it as it is.

    A phrase is set off by spaces. A word takes the place of the word begun, and adds a space.
    """
    if key.action in _COMMANDS:
        return _COMMANDS[key.action](message)
    text = entered_text(key)
    if not text:
        return message
    start = message.cursor
    if key.action in _WITH_TEXT:
        text = _in_chosen_case(text, message)
    if key.action is Action.WORD:
        start = _start_of(_BEGUN_WORD, message)
        text = text.rstrip(" ") + " "
    elif key.action is Action.PHRASE:
        text = (" " if message.text[start - 1 : start].strip() else "") + text.rstrip(" ") + " "
    return replace(_splice(message, start, message.cursor, text), shift=False)


def _in_chosen_case(text: str, message: Message) -> str:
    """Shift turns the first letter to the case that caps lock does not give."""
    first = in_capitals(text[0]) if message.shift != message.caps_lock else text[0]
    return first + (in_capitals(text[1:]) if message.caps_lock else text[1:])


def _splice(message: Message, start: int, end: int, text: str = "") -> Message:
    edited = message.text[:start] + text + message.text[end:]
    cursor = start + len(text)
    # The two sides may have joined into one character, as a letter does with a loose accent.
    whole = next(edge for edge in _edges_near(edited, cursor) if edge >= cursor)
    return replace(message, text=edited, cursor=whole)


def _line_start(text: str, position: int) -> int:
    return text.rfind("\n", 0, position) + 1


def _edges(text: str, position: int, since: int = 0) -> list[int]:
    """Every place where the cursor can stand in the line that holds `position`."""
    start = max(_line_start(text, position), since)
    end = text.find("\n", position)
    line = _GRAPHEME.finditer(text, start, len(text) if end < 0 else end)
    return [start, *(character.end() for character in line)]


def _edges_near(text: str, position: int) -> list[int]:
    """From the space before it, since a line may hold a whole day's words."""
    return _edges(text, position, since=text.rfind(" ", 0, position))


def _previous(message: Message) -> int:
    before = [edge for edge in _edges_near(message.text, message.cursor) if edge < message.cursor]
    return before[-1] if before else max(message.cursor - 1, 0)


def _next(message: Message) -> int:
    after = [edge for edge in _edges_near(message.text, message.cursor) if edge > message.cursor]
    return after[0] if after else min(message.cursor + 1, len(message.text))


def _start_of(pattern: regex.Pattern[str], message: Message) -> int:
    found = pattern.match(message.text, 0, message.cursor)
    return found.start() if found else message.cursor


def _to_other_line(message: Message, step: int) -> Message:
    """Keeps the column where the line is long enough. There is no moving past the first or last line."""
    line = _edges(message.text, message.cursor)
    beyond = line[0] - 1 if step < 0 else line[-1] + 1
    if not 0 <= beyond <= len(message.text):
        return message
    other = _edges(message.text, beyond)
    column = sum(edge < message.cursor for edge in line)
    return replace(message, cursor=other[min(column, len(other) - 1)])


_COMMANDS: dict[Action, Callable[[Message], Message]] = {
    Action.BACKSPACE: lambda message: _splice(message, _previous(message), message.cursor),
    Action.DELETE: lambda message: _splice(message, message.cursor, _next(message)),
    Action.DELETE_WORD: lambda message: _splice(
        message, _start_of(_WORD_AND_SPACES, message), message.cursor
    ),
    Action.CLEAR: lambda message: Message(caps_lock=message.caps_lock),
    Action.SHIFT: lambda message: replace(message, shift=not message.shift),
    Action.CAPS_LOCK: lambda message: replace(message, caps_lock=not message.caps_lock),
    Action.LEFT: lambda message: replace(message, cursor=_previous(message)),
    Action.RIGHT: lambda message: replace(message, cursor=_next(message)),
    Action.UP: lambda message: _to_other_line(message, -1),
    Action.DOWN: lambda message: _to_other_line(message, 1),
    Action.LINE_START: lambda message: replace(message, cursor=_line_start(message.text, message.cursor)),
    Action.LINE_END: lambda message: replace(message, cursor=_edges(message.text, message.cursor)[-1]),
}
