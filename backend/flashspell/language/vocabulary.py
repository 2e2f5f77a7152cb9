"""The words and phrases that one user has typed."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any, Literal, Self

from pydantic import BaseModel, PositiveInt, ValidationError

from flashspell.errors import Refusal, describe_invalid
from flashspell.language.words import (
    MAX_WORD_LETTERS,
    SENTENCE_START,
    find_words,
    identity,
    split_sentences,
)

Kind = Literal["word", "pair", "phrase"]
Lesson = tuple[Kind, str]  # A word, pair or phrase, by its identity.
LIMITS: dict[Kind, int] = {"word": 2000, "pair": 4000, "phrase": 300}
_MAX_PHRASE_CHARACTERS = 80
_REREAD_CHARACTERS = 2 * _MAX_PHRASE_CHARACTERS
_OLDEST_COMPARED = 100


@dataclass(frozen=True, slots=True)
class Entry:
    text: str
    kind: Literal["word", "phrase"]
    count: int


class _Stored(BaseModel):
    version: Literal[1] = 1
    words: dict[str, PositiveInt] = {}
    pairs: dict[str, PositiveInt] = {}
    phrases: dict[str, PositiveInt] = {}


class Vocabulary:
    """Counts of words, word pairs and sentences. `revision` rises with every change."""

    def __init__(self) -> None:
        self.revision = 0
        # By identity, least recently used first.
        self._counts: dict[Kind, dict[str, int]] = {kind: {} for kind in LIMITS}
        self._written: dict[str, str] = {}
        self._followers: dict[str, dict[str, int]] = {}  # The pairs again, by their first word.

    @classmethod
    def from_dict(cls, content: Mapping[str, Any] | None) -> Self:
        try:
            stored = _Stored.model_validate(content or {})
        except ValidationError as error:
            raise Refusal(f"the stored vocabulary cannot be read: {describe_invalid(error)}") from None
        vocabulary = cls()
        for kind, counts in zip(LIMITS, (stored.words, stored.pairs, stored.phrases), strict=True):
            for text, count in counts.items():
                vocabulary._add(kind, text, count)
        vocabulary.revision = 0
        return vocabulary

    def to_dict(self) -> dict[str, Any]:
        return {"version": 1} | {
            f"{kind}s": {self.written(text): count for text, count in counts.items()}
            for kind, counts in self._counts.items()
        }

    def entries(self) -> list[Entry]:
        """For review: the most used first."""
        entries = [
            Entry(self.written(text), kind, count)
            for kind in ("word", "phrase")
            for text, count in self._counts[kind].items()
        ]
        return sorted(entries, key=lambda entry: (-entry.count, entry.text.casefold()))

    def forget(self, text: str) -> None:
        """Erases a word with every pair and phrase that holds it, or a phrase with its pairs."""
        words = [identity(word) for word in find_words(text)]
        pairs = {" ".join(pair) for pair in pairwise(words)}
        run = f" {' '.join(words)} "
        for kind, counts in self._counts.items():
            for known in [known for known in counts if run in f" {known} " or known in pairs]:
                self._add(kind, known, -counts[known])

    def limit(self, lessons: Collection[Lesson] | None, most: Mapping[Lesson, int]) -> None:
        """Lowers the counts of these lessons, or of all, to `most`. Doing it twice changes nothing."""
        for kind, counts in self._counts.items():
            for known, count in list(counts.items()):
                excess = count - most.get((kind, known), 0)
                if excess > 0 and (lessons is None or (kind, known) in lessons):
                    self._add(kind, known, -excess)

    def clear(self) -> None:
        for counts in self._counts.values():
            counts.clear()
        self._written.clear()
        self._followers.clear()
        self.revision += 1

    def follow_edit(self, before: str, after: str) -> None:
        """Learns what an edit finished and unlearns what it took away, so that a mistake leaves no trace."""
        shorter = min(len(before), len(after))
        shared = before[
            : bisect_left(range(1, shorter + 1), True, key=lambda end: before[:end] != after[:end])
        ]
        start = max(shared.rfind(mark) for mark in (". ", "? ", "! ", "\n")) + 1
        # Someone who spares the full stops writes one sentence all day. What lies far back cancels out.
        start = max(start, shared.rfind(" ", 0, max(len(shared) - _REREAD_CHARACTERS, 0)) + 1)
        changes = Counter(_finished_in(after[start:]))
        changes.subtract(_finished_in(before[start:]))
        for (kind, text), change in sorted(changes.items(), key=lambda item: item[1]):
            if change:
                self._add(kind, text, change)

    def counts(self, kind: Kind) -> Mapping[str, int]:
        """By identity. The words of a pair or phrase are joined by spaces."""
        return self._counts[kind]

    def followers(self, known: str) -> Mapping[str, int]:
        return self._followers.get(known, {})

    def written(self, known: str) -> str:
        return self._written.get(known, known)

    def _add(self, kind: Kind, text: str, change: int) -> None:
        counts, known = self._counts[kind], identity(text)
        if change < 0 and known not in counts:
            return
        self.revision += 1
        count = counts.pop(known, 0) + change
        if count > 0:
            counts[known] = count
        if kind == "pair":
            self._index_pair(known, count)
        elif count <= 0:
            self._written.pop(known, None)
        elif change > 0 and text != known and (text != text.lower() or count == change):
            self._written[known] = text
        if len(counts) > LIMITS[kind]:
            # The least used of the oldest makes room, so that a new word has time to prove itself.
            rarest = min(islice(counts, _OLDEST_COMPARED), key=counts.__getitem__)
            self._add(kind, rarest, -counts[rarest])

    def _index_pair(self, pair: str, count: int) -> None:
        first, _, second = pair.partition(" ")
        followers = self._followers.setdefault(first, {})
        followers[second] = count
        if count <= 0:
            del followers[second]
        if not followers:
            del self._followers[first]


def lessons_in(text: str) -> list[Lesson]:
    """What typing the text teaches, with repeats. Its last word and sentence count only if they are ended."""
    return [(kind, identity(taught)) for kind, taught in _finished_in(text)]


def _finished_in(text: str) -> Iterator[tuple[Kind, str]]:
    sentences = split_sentences(text)
    for number, sentence in enumerate(sentences, 1):
        words, ended = find_words(sentence), number < len(sentences)
        if words and not ended and sentence.endswith(words[-1]):
            words.pop()
        in_capitals = sentence.isupper()
        words = [word.lower() if in_capitals else word for word in words if len(word) <= MAX_WORD_LETTERS]
        if words and words[0][1:] == words[0][1:].lower():
            words[0] = words[0].lower()  # Its capital is the sentence's.
        yield from (("word", word) for word in words)
        yield from (("pair", identity(" ".join(pair))) for pair in pairwise([SENTENCE_START, *words]))
        if ended and len(words) > 1 and len(sentence) <= _MAX_PHRASE_CHARACTERS:
            yield "phrase", " ".join(words)
