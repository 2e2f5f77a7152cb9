"""Simulated typing speed of the six people, step by step from `classic` to `fast`, and idle selections."""

import json
from concurrent.futures import ProcessPoolExecutor
from statistics import mean

from flashspell.analysis.simulation import Simulation
from flashspell.analysis.simulation_user import Responses, plain_phrases
from flashspell.formats.phrase_files import read_phrases
from flashspell.formats.reading import read_recording
from flashspell.keyboard.catalogue import load_layout
from flashspell.speller.calibration import calibrate
from flashspell.speller.evidence import Evidence
from flashspell.speller.machine import log_ratio
from flashspell.speller.presets import preset
from tests.real_data import PEOPLE, real_data, recording_files

CLASSIC, FAST = preset("classic"), preset("fast")
BETWEEN_MINUTES = 120
HINDSIGHT_SEQUENCES = (2, 3, 4, 5, 7, 10, 15)
CONFIDENCE = 0.95
HINDSIGHT = "classic, best number of sequences in hindsight"


def changed(settings, *, speedups=None, pace=None, **fields):
    groups = {
        "speedups": settings.speedups.model_copy(update=speedups),
        "pace": settings.pace.model_copy(update=pace),
    }
    return settings.model_copy(update=groups | fields)


def steps_between():
    stopping = changed(CLASSIC, speedups={"dynamic_stopping": True, "idle_detection": True})
    classifier = changed(stopping, decoding=FAST.decoding)
    return {
        "+ dynamic stopping, no selection when idle": stopping,
        "+ classifier auto": classifier,
        "+ prior over keys": changed(classifier, speedups={"letter_prior": True}),
        "+ word keys, spacing and undo": changed(FAST, paradigm="row-column"),
    }


def confident_selections(model, recordings):
    """In the recorded order, with no prior. After each decision the rest of the flashes start another."""
    first, later = [], []
    for recording in recordings:
        keys = len(recording.layout.menus[0].keys)
        scored = list(zip(recording.flashes, model.score_recording(recording), strict=True))
        for index, selection in enumerate(recording.selections):
            evidence, outcomes = Evidence(keys, None, 0), []
            for flash, score in (pair for pair in scored if pair[0].selection == index):
                evidence.add(flash.cells, score, log_ratio(model, score))
                if evidence.posterior.max() >= CONFIDENCE:
                    outcomes.append(evidence.likeliest == selection.target)
                    evidence = Evidence(keys, None, 0)
            first += outcomes[:1]
            later += outcomes[1:]
    return first, first + later


def measure(person):
    train, test = (
        [read_recording(path) for path in recording_files(person, kind)] for kind in ("train", "test")
    )
    path = real_data("phrases", "aac-dev.txt")
    phrases = plain_phrases(read_phrases(path.read_bytes(), path.name), load_layout("classic"))
    models = {settings.decoding: calibrate(train, settings) for settings in (CLASSIC, FAST)}
    responses = {decoding: Responses.measured(model, test) for decoding, model in models.items()}

    def simulation(settings):
        layout = load_layout(settings.layout)
        return Simulation(settings, layout, models[settings.decoding], responses[settings.decoding])

    def rate(settings, minutes=BETWEEN_MINUTES):
        return simulation(settings).type_phrases(phrases, minutes).characters_per_minute

    fast = simulation(FAST)
    typed = fast.type_phrases(phrases)
    first, every = confident_selections(models[FAST.decoding], test)
    return {
        "rates": {
            "classic": simulation(CLASSIC).type_phrases(phrases).characters_per_minute,
            **{name: rate(settings) for name, settings in steps_between().items()},
            "+ adaptive groups: fast": typed.characters_per_minute,
            HINDSIGHT: max(rate(changed(CLASSIC, pace={"sequences": n})) for n in HINDSIGHT_SEQUENCES),
        },
        "others": {
            "fast: share of selections right": typed.selection_accuracy,
            "fast: false selections an idle minute": fast.false_selections_per_idle_minute(phrases),
        },
        "first": first,
        "every": every,
    }


def main():
    with ProcessPoolExecutor(2) as pool:
        people = list(pool.map(measure, PEOPLE))
    rates, others = (
        {name: [person[part][name] for person in people] for name in people[0][part]}
        for part in ("rates", "others")
    )
    classic, fast = rates["classic"], rates["+ adaptive groups: fast"]
    heads = "".join(f"{name:>13}" for name in (*PEOPLE, "mean", "ratio"))
    print(f"{'Simulated correct characters a minute':<48}{heads}")
    for name, values in (rates | others).items():
        ratio = [mean(values) / mean(classic)] if name in rates else []
        print(f"{name:<48}" + "".join(f"{value:>13.2f}" for value in (*values, mean(values), *ratio)))
    first, every = ([right for person in people for right in person[part]] for part in ("first", "every"))
    print(f"Real test runs, first decision of a character at 95%: {sum(first)} of {len(first)} right")
    print(f"Real test runs, every decision at 95%: {sum(every)} of {len(every)} right")
    figures = {
        "simulated": True,
        "classic_characters_per_minute": mean(classic),
        "fast_characters_per_minute": mean(fast),
        "ratio": mean(fast) / mean(classic),
        "ratio_to_hindsight": mean(fast) / mean(rates[HINDSIGHT]),
        "lowest_ratio": min(new / old for new, old in zip(fast, classic, strict=True)),
        "false_selections_per_idle_minute_max": max(others["fast: false selections an idle minute"]),
        "right_at_95_percent": mean(every),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
