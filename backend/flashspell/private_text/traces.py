"""Finds where deleted messages are in a user's stored selections.

Nothing links a message to its selections, but each selection holds the text that it left. So the selections
are cut into passages, which end where a message was filed or cleared away, and the texts are compared.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import chain, groupby, pairwise

import regex

from flashspell.keyboard.layout import CORRECTIONS, FILING, Action
from flashspell.storage.messages import DeletedMessages, FiledMessage
from flashspell.storage.run_erasure import TypedSelection

# A shorter text, such as "no", turns up in other messages by chance.
_WORDS_THAT_TELL = 3
_STORED_WITHIN = timedelta(seconds=1)

Passage = list[TypedSelection]


def plain(text: str) -> str:
    """What two copies of a text have in common, whatever their capitals and spacing."""
    return " ".join(text.lower().split())


@lru_cache(maxsize=256)
def _pattern(text: str, whole_words: bool) -> regex.Pattern[str]:
    """Matches a plain text from the start of a word on, with the space after it."""
    words = r"\s+".join(map(regex.escape, text.split()))
    end = r"(?![\w'’])" if whole_words else ""
    return regex.compile(rf"(?<![\w'’]){words}{end}\s*", regex.IGNORECASE)


def _holds(longer: str, text: str, *, whole_words: bool) -> bool:
    return text in longer and _pattern(text, whole_words).search(longer) is not None


def _tells(text: str) -> bool:
    return len(text.split()) >= _WORDS_THAT_TELL


@dataclass(frozen=True)
class Unwanted:
    """What is to go. A copy of the database is also told the `texts` and `selections` of the original."""

    messages: DeletedMessages
    texts: frozenset[str] = frozenset()
    selections: frozenset[tuple[str, int]] = frozenset()


@dataclass
class Traces:
    """Where unwanted messages are. Texts are `plain`, and selections are numbers by the id of their run.

    `typed` has what the erased selections wrote, which can differ from what was filed.
    `in_draft` has the texts to cut out of the draft, each with whether it stands there as whole words.
    `draft_is_erased` says that the draft's last selection was erased in the original of this database.
    """

    messages: list[FiledMessage]
    kept: list[FiledMessage]
    texts: set[str]
    selections: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    priors: list[tuple[str, int]] = field(default_factory=list)
    typed: set[str] = field(default_factory=set)
    in_draft: dict[str, bool] = field(default_factory=dict)
    draft_is_erased: bool = False

    def cut_from(self, draft: str) -> str:
        """Gives the draft without the unwanted messages."""
        left = "" if self.draft_is_erased else draft
        for text in sorted(self.in_draft, key=len, reverse=True):
            left = _pattern(text, self.in_draft[text]).sub("", left)
        return draft if left == draft else left.lstrip()


def find_traces(
    unwanted: Unwanted, messages: Sequence[FiledMessage], selections: Iterable[TypedSelection], draft: str
) -> Traces:
    """Takes all of a user's messages and selections, oldest first.

    Every message with the same text as an unwanted one goes too, since it tells the same.
    """
    search = _Search(unwanted, messages)
    traces, all_before = search.traces, unwanted.messages.all_before
    follows_erased = False
    for passage, following in pairwise(chain(_passages(selections), [[]])):
        erased = search.in_passage(passage, following[0].at if following else None)
        drafted = set() if following else search.of_draft(passage, plain(draft), erased)
        for selection, after in zip(passage, [*passage[1:], None], strict=True):
            place = selection.run_id, selection.number
            is_old = all_before is not None and selection.at <= all_before and selection not in drafted
            # A void attempt was still flashed for the text before it.
            goes = is_old or selection in erased or (follows_erased and selection.is_void)
            if goes or place in unwanted.selections:
                traces.selections[selection.run_id].add(selection.number)
                if selection.text and not (after and (after.text or "").startswith(selection.text)):
                    traces.typed.add(selection.text)
                follows_erased = True
            elif follows_erased:
                traces.priors.append(place)
                follows_erased = False
        last = passage[-1]
        traces.draft_is_erased = bool(last.text) and (last.run_id, last.number) in unwanted.selections
    telling = {text for text in search.sought if _tells(text) and all_before is None}
    traces.in_draft = dict.fromkeys(telling | (traces.texts & {plain(draft)}), True) | traces.in_draft
    return traces


def _passages(selections: Iterable[TypedSelection]) -> Iterator[Passage]:
    passage: Passage = []
    text = ""
    for selection in selections:
        if selection.is_erased:
            continue
        if selection.text is None:
            selection = selection._replace(text=text)
        before, text = text, selection.text or ""
        if passage and before and len(text) == selection.characters:  # A caregiver has cleared it.
            yield passage
            passage, before = [], ""
        passage.append(selection)
        emptied = before and not text and selection.action not in CORRECTIONS
        if emptied or (text and selection.action in FILING):
            yield passage
            passage = []
    if passage:
        yield passage


class _Search:
    """Goes through the passages in order, and follows each unwanted text through them."""

    def __init__(self, unwanted: Unwanted, messages: Sequence[FiledMessage]) -> None:
        named = [message for message in messages if message.id in unwanted.messages.ids]
        self.sought = {plain(message.text) for message in named} | unwanted.texts
        gone: list[FiledMessage] = []
        kept: list[FiledMessage] = []
        for message in messages:
            goes = unwanted.messages.covers(message) or plain(message.text) in self.sought
            (gone if goes else kept).append(message)
        self.traces = Traces(gone, kept, self.sought | {plain(message.text) for message in gone})
        self._times = [message.at for message in gone if plain(message.text) in self.sought]
        # Where all go, only the last one filed and the last one saved can still be in the draft.
        saved = [message for message in gone if message.saved]
        self.sought |= {plain(message.text) for message in (*gone[-1:], *saved[-1:])}
        self.sought.discard("")
        self._saved = {plain(message.text) for message in saved}
        self._kept = {plain(message.text) for message in kept}
        self._held: set[str] = set()  # By the text as it stands.
        self._holders: set[str] = set()  # Texts that held one, and that undo can bring back.

    def in_passage(self, passage: Passage, ends_at: datetime | None) -> set[TypedSelection]:
        """The selections that wrote an unwanted message, or that carry its text."""
        texts = [plain(selection.text or "") for selection in passage]
        final = next(filter(None, reversed(texts)), "")
        first = passage[0]
        inherited = self._held if len(first.text or "") > first.characters else set()
        held = [self._follow(one, text, final) for one, text in zip(passage, texts, strict=True)]
        in_final = next((some for some, text in zip(held[::-1], texts[::-1], strict=True) if text), set())
        if final not in self._kept and (in_final or self._was_cleared_as_unwanted(passage, ends_at)):
            return set(_after_rest(passage))
        # What another message that is kept says itself stays. What was taken back before its end goes.
        held[0] = held[0] | inherited
        erased: set[TypedSelection] = set()
        stretches = groupby(range(len(passage)), lambda place: final.startswith(texts[place]))
        for leads_to_final, alike in stretches:
            places = list(alike)
            if not leads_to_final and any(held[place] - in_final for place in places):
                erased.update(passage[places[0] : places[-1] + 2])
        return erased

    def of_draft(self, last: Passage, draft: str, erased: set[TypedSelection]) -> set[TypedSelection]:
        """Notes the unwanted texts that the draft came by, and gives the selections that wrote the draft."""
        if not last[-1].text:
            return set()
        for text in self._held:  # The user may have gone on without a space.
            self.traces.in_draft[text] = _holds(plain(last[-1].text), text, whole_words=True)
        on_the_way = (one for one in last if one.text and draft.startswith(plain(one.text)))
        return set(on_the_way) - erased

    def _follow(self, selection: TypedSelection, now: str, final: str) -> set[str]:
        """The unwanted texts that the selection left standing as that message, and not by chance."""
        self._held = {
            text
            for text in self.sought
            if _holds(now, text, whole_words=False)
            and (
                text in self._held
                or text == now == final
                or (_tells(text) and _holds(now, text, whole_words=True))
                or (selection.action == Action.RECALL and text in self._saved)
                or (selection.action == Action.UNDO and now in self._holders)
            )
        }
        if self._held:
            self._holders.add(now)
        return self._held

    def _was_cleared_as_unwanted(self, passage: Passage, ends_at: datetime | None) -> bool:
        """A caregiver may have edited the text first, so this goes by the time at which it was filed."""
        last = passage[-1]
        return bool(last.text) and any(
            last.at <= at and (ends_at is None or at <= ends_at + _STORED_WITHIN) for at in self._times
        )


def _after_rest(passage: Passage) -> Passage:
    """Without the sleep that came before anything was written."""
    start = 0
    for place, selection in enumerate(passage):
        if selection.text:
            break
        if not selection.is_awake:
            start = place + 1
    return passage[start:]
