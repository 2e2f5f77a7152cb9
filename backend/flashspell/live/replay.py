"""Plays a recorded run through a station: its EEG over LSL, and its flashes at their recorded times."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from flashspell.acquisition.inlet import Inlet
from flashspell.acquisition.player import Player
from flashspell.decoding.model import Model
from flashspell.eeg.recording import Flash, Recording
from flashspell.errors import Refusal
from flashspell.keyboard.layout import Layout
from flashspell.live.amplifier.feed import Feed
from flashspell.live.profile import Profile, UserModel
from flashspell.live.protocol import AmplifierSetup
from flashspell.speller.events import Group, Task
from flashspell.speller.settings import UserSettings
from flashspell.storage.records import new_id

MARGIN_S = 2.5


@dataclass(frozen=True)
class Replay:
    """`recording` is as `join_for_replay` gives it."""

    user_id: str
    recording: Recording
    layout: Layout
    settings: UserSettings
    model: Model

    def open(self) -> tuple[Feed, Player]:
        """The player is silent until it is started."""
        player = Player(self.recording, f"Replay {new_id()[:4]}")
        return Feed(Inlet(player.key, "uV"), AmplifierSetup()), player

    def profile_of(self, user: Profile) -> Profile:
        """The recording's settings, layout and model, shown as the user likes their screen."""
        looks = {"display": user.settings.display, "voice": user.settings.voice}
        models = dict.fromkeys((False, True), UserModel(None, self.model))
        return replace(
            user, settings=self.settings.model_copy(update=looks), layout=self.layout, models=models
        )

    def task(self) -> Task:
        flashes, selections = self.recording.flashes, self.recording.selections
        by_selection = {index: tuple(some) for index, some in groupby(flashes, lambda flash: flash.selection)}
        script = tuple(
            tuple(Group(flash.cells, flash.code, flash.sequence) for flash in some)
            for some in by_selection.values()
        )
        targets = [selections[index].target for index in by_selection]
        known = () if None in targets else tuple(cell for cell in targets if cell is not None)
        return Task("copy", known, script=script)


def join_for_replay(recordings: Sequence[Recording]) -> Recording:
    """One after another, each between still margins that give the page time to begin and to end."""
    first = recordings[0]
    margin = round(MARGIN_S * first.rate_hz)
    parts, flashes, selections = [], list[Flash](), list(first.selections[:0])
    start = margin
    for recording in recordings:
        if not recording.flashes or recording.layout is None:
            raise Refusal("a recording to replay needs flashes and a layout, and this one has none")
        if (recording.channels, recording.rate_hz, recording.layout) != (
            first.channels,
            first.rate_hz,
            first.layout,
        ):
            raise Refusal("recordings that are replayed together need the same channels, rate and layout")
        flashes += [
            replace(flash, sample=flash.sample + start, selection=flash.selection + len(selections))
            for flash in recording.flashes
            if not recording.selections[flash.selection].void
        ]
        selections += recording.selections
        parts.append(np.pad(recording.samples_uv, ((0, 0), (margin, margin)), mode="edge"))
        start += parts[-1].shape[1]
    return replace(
        first, samples_uv=np.concatenate(parts, axis=1), flashes=tuple(flashes), selections=tuple(selections)
    )
