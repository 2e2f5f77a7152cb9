"""Types phrases through the speller, with scores drawn from one person's real test flashes."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random

from flashspell.analysis.simulation_user import Responses, Typist
from flashspell.decoding.model import Model
from flashspell.decoding.training import Progress
from flashspell.keyboard.layout import Layout
from flashspell.keyboard.message import Message
from flashspell.language.model import LanguageModel
from flashspell.speller.events import (
    Effect,
    FlashesPlanned,
    Output,
    PlannedFlash,
    Rest,
    SelectionEnded,
    SelectionStarted,
    Task,
)
from flashspell.speller.machine import Speller
from flashspell.speller.settings import UserSettings

TYPING_MINUTES = 300
IDLE_MINUTES = 60
_ATTEMPTS_PER_CHARACTER = 10  # After so many, the user gives a phrase up and keeps what is right of it.


@dataclass
class Tally:
    duration_s: float = 0
    characters: int = 0
    phrases: int = 0
    abandoned: int = 0
    selections: int = 0
    correct: int = 0
    nothing_selected: int = 0

    @property
    def characters_per_minute(self) -> float:
        return 60 * self.characters / self.duration_s

    @property
    def selection_accuracy(self) -> float:
        return self.correct / max(self.selections, 1)


@dataclass
class _Screen:
    """Shows a speller's flashes one after another, and scores each when its epoch is complete."""

    speller: Speller
    epoch_s: float
    started: SelectionStarted | None = None
    calls: int = 0
    _queued: deque[PlannedFlash] = field(default_factory=deque)

    def take(self, outputs: list[Output]) -> SelectionEnded | None:
        ended = None
        for output in outputs:
            if isinstance(output, FlashesPlanned):
                self._queued += output.flashes
            elif isinstance(output, SelectionStarted):
                self.started = output
            elif isinstance(output, SelectionEnded):
                ended, self.started = output, None
                self._queued.clear()
            elif isinstance(output, Effect):
                self.calls += output.kind == "help"
        return ended

    def flash_until_decided(self, score: Callable[[PlannedFlash], float]) -> tuple[SelectionEnded, float]:
        """Also gives the seconds from the first flash to the decision."""
        epochs: deque[tuple[float, PlannedFlash]] = deque()
        onset_s, soa_s = 0.0, self.started.soa_s if self.started else 0
        while True:
            if self._queued and (not epochs or onset_s < epochs[0][0]):
                flash = self._queued.popleft()
                epochs.append((onset_s + self.epoch_s, flash))
                onset_s += soa_s
                self.take(self.speller.flash_shown(flash.id))
                continue
            now_s, flash = epochs.popleft()
            onset_s = max(onset_s, now_s)
            if ended := self.take(self.speller.flash_scored(flash.id, score(flash))):
                return ended, now_s


class Simulation:
    """Each phrase starts from an empty message and an empty vocabulary, so nothing is learned from them."""

    def __init__(
        self, settings: UserSettings, layout: Layout, model: Model, responses: Responses, seed: int = 0
    ) -> None:
        # End is selected only by mistake here, and is let off lightly: that favours the papers' layouts.
        self._settings = settings.model_copy(update={"end_key": "stop"})
        self._layout, self._model, self._responses = layout, model, responses
        self._seed, self._random = seed, Random(seed)

    def type_phrases(
        self, phrases: Sequence[str], minutes: float = TYPING_MINUTES, progress: Progress | None = None
    ) -> Tally:
        """Plain phrases, in a seeded order. Ends with the last one, or when the simulated time is up."""
        tally = Tally()
        for phrase in Random(self._seed).sample(phrases, len(phrases)):
            if tally.duration_s >= 60 * minutes:
                break
            self._type_phrase(phrase, tally, 60 * minutes)
            if progress:
                progress(min(max(tally.phrases / len(phrases), tally.duration_s / 60 / minutes), 1))
        return tally

    def false_selections_per_idle_minute(
        self, phrases: Sequence[str], minutes: float = IDLE_MINUTES, progress: Progress | None = None
    ) -> float:
        """The user looks away at random places in the phrases. The speller is kept from falling asleep."""
        elapsed_s, selections = 0.0, 0
        while elapsed_s < 60 * minutes:
            phrase = self._random.choice(phrases)
            text = phrase[: self._random.randrange(len(phrase))]
            ended, duration_s = self._attempt(self._open(Message(text, len(text))), None)
            elapsed_s += duration_s
            selections += ended.cell is not None
            if progress:
                progress(min(elapsed_s / 60 / minutes, 1))
        return 60 * selections / elapsed_s

    def false_wakings_per_hour(self, hours: float) -> float:
        return self.acts_in_sleep(hours)[0] / hours

    def acts_in_sleep(self, hours: float) -> tuple[int, int]:
        """How often the speller wakes, and how often it calls for help, while nobody attends."""
        elapsed_s, wakings, calls = 0.0, 0, 0
        screen = self._open(Message(), "asleep")
        while elapsed_s < 3600 * hours:
            elapsed_s += self._attempt(screen, None)[1]
            if screen.speller.rest == "awake":
                wakings, calls = wakings + 1, calls + screen.calls
                screen = self._open(Message(), "asleep")
        return wakings, calls + screen.calls

    def seconds_to_wake(self) -> float:
        """For a user who attends to the wake key. Gives up after an hour."""
        elapsed_s, typist = 0.0, Typist("", self._layout)
        screen = self._open(Message(), "asleep")
        while screen.started and screen.speller.rest != "awake" and elapsed_s < 3600:
            elapsed_s += self._attempt(screen, typist.wanted_cell(screen.started, Message()))[1]
        return elapsed_s

    def _type_phrase(self, phrase: str, tally: Tally, limit_s: float) -> None:
        typist, screen = Typist(phrase, self._layout), self._open(Message())
        for _ in range(_ATTEMPTS_PER_CHARACTER * (len(phrase) + 1)):
            message = screen.speller.message
            if typist.is_done(message) or tally.duration_s >= limit_s:
                break
            if screen.started is None:  # The end key, by mistake. Starting again costs no time here.
                screen = self._open(message)
            wanted = typist.wanted_cell(screen.started, message) if screen.started else None
            ended, duration_s = self._attempt(screen, wanted)
            tally.duration_s += duration_s
            tally.selections += ended.cell is not None
            tally.nothing_selected += ended.cell is None
            tally.correct += ended.cell is not None and ended.cell == wanted
        else:
            tally.abandoned += not typist.is_done(screen.speller.message)
        tally.phrases += 1
        tally.characters += typist.correct_characters(screen.speller.message)

    def _open(self, message: Message, rest: Rest = "awake") -> _Screen:
        settings, seed = self._settings, self._random.getrandbits(32)
        task, language = Task("free", message=message, rest=rest), LanguageModel(settings.language)
        speller = Speller(task, settings, self._layout, self._model, language, seed)
        screen = _Screen(speller, self._model.epoch_s)
        screen.take(speller.start())
        return screen

    def _attempt(self, screen: _Screen, attended: int | None) -> tuple[SelectionEnded, float]:
        pause_s = screen.started.pause_s if screen.started else 0
        ended, flashing_s = screen.flash_until_decided(
            lambda flash: self._responses.draw(attended in flash.group.cells, self._random)
        )
        return ended, pause_s + flashing_s
