from dataclasses import replace

import numpy as np
import pytest

from flashspell.eeg.recording import Flash, Selection
from flashspell.speller.redecoding import decode_again
from flashspell.speller.trust import trusted_targets
from tests.speller.driving import Driver, fitted_model
from tests.synthetic import synthetic_recording


class StoredRun:
    """Spells with the real model on epochs of a synthetic recording, and keeps what a station would store."""

    def __init__(self, name="fast", **changes):
        self.model, self.driver = (
            fitted_model().model_copy(update={"sequences": 4.0}),
            Driver(name, **changes),
        )
        self.driver.take(self.driver.speller.interrupt())
        self.driver.speller.set_model(self.model)
        self.driver.take(self.driver.speller.resume())
        self.source = synthetic_recording(8, seed=5, strength=2)
        self.epochs = {True: [], False: []}
        for flash, score in zip(self.source.flashes, self.model.score_recording(self.source), strict=True):
            self.epochs[flash.is_target].append((flash.sample, score))
        self.flashes, self.selections, self.random = [], [], np.random.default_rng(0)

    def spell(self, *labels):
        for label in labels:
            self._attempt(label and self.driver.cell(label))
        return self

    def _attempt(self, cell):
        started, shown = self.driver.started, {}

        def score(flash):
            epochs = self.epochs[cell in flash.group.cells]
            sample, value = epochs[self.random.integers(len(epochs))]
            shown[flash.id] = Flash(sample, flash.group.cells, len(self.selections))
            return None if flash.id % 17 == 0 else value

        ended = self.driver.run(score)
        self.flashes += [replace(flash, counted=number in ended.counted) for number, flash in shown.items()]
        resting = started.rest != "awake"
        self.selections.append(Selection(None, ended.cell, started.menu, started.prior, resting=resting))

    @property
    def recording(self):
        stored = {"flashes": tuple(self.flashes), "selections": tuple(self.selections)}
        return replace(self.source, layout=self.driver.layout, **stored)


@pytest.mark.parametrize("name", ["fast", "classic"])
def test_a_stored_run_gives_the_selections_that_it_gave_live(name):
    run = StoredRun(name).spell("W", None, "Menu", "Pause", None, "Wake up", "A")
    live = [selection.selected for selection in run.selections]
    blind = replace(run.recording, selections=tuple(replace(one, selected=None) for one in run.selections))
    assert decode_again(blind, run.driver.settings, run.model) == live
    assert None in live


def test_a_void_selection_gives_no_key_whatever_its_flashes_say():
    run = StoredRun().spell("W", "A")
    first, second = run.selections
    recording = replace(run.recording, selections=(replace(first, void=True), second))
    assert decode_again(recording, run.driver.settings, run.model) == [None, second.selected]


def test_only_uncorrected_writing_is_trusted_and_not_the_last_of_a_run():
    run = StoredRun().spell(
        "W", "X", "Undo", "E", "Space", "Q", "Z", "Menu", "Delete word", None, "B", "C", "D"
    )
    assert run.driver.text == "We bcd"
    trusted = trusted_targets(run.recording, run.driver.settings, run.model)
    assert [index for index, one in enumerate(trusted.selections) if one.target is not None] == [0, 3, 4, 10]
    for flash in trusted.flashes:
        target = trusted.selections[flash.selection].target
        assert flash.is_target == (target in flash.cells if target is not None and flash.counted else None)


def test_selections_that_were_guesses_are_not_trusted():
    run = StoredRun("krusienski-2008", pace={"sequences": 1}).spell(*[None] * 6)
    trusted = trusted_targets(run.recording, run.driver.settings, run.model)
    assert len(run.driver.text) == 6
    assert {one.target for one in trusted.selections} == {None}
