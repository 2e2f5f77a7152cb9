"""`flashspell compare`: the studies of Krusienski and of Farwell, on any recordings."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from statistics import fmean, median
from typing import TYPE_CHECKING, Annotated

import typer

from flashspell.cli.options import AsJson, print_json, progress_bar
from flashspell.cli.recordings import (
    Channels,
    OptionalTrainFiles,
    decoding_settings,
    read_with_flashes,
    warn_of_damage,
)
from flashspell.decoding.settings import DecodingSettings
from flashspell.errors import Refusal

if TYPE_CHECKING:
    from flashspell.analysis.studies import Factor, Level, Outcome


class StudyChoice(StrEnum):
    BOTH = "both"
    KRUSIENSKI = "krusienski"
    FARWELL = "farwell"


def compare(
    folders: Annotated[
        list[Path] | None, typer.Argument(help="A folder for each person, with files named train* and test*.")
    ] = None,
    train: OptionalTrainFiles = None,
    test: Annotated[list[Path] | None, typer.Option(help="A recording to decode; repeatable.")] = None,
    study: Annotated[StudyChoice, typer.Option(help="Which paper's study to run.")] = StudyChoice.BOTH,
    channels: Channels = None,
    as_json: AsJson = False,
) -> None:
    """Compare channel sets, reference, decimation and feature limits (Krusienski), and scorers (Farwell)."""
    from flashspell.analysis.studies import STUDIES, conditions, run_conditions, summarise

    people = _people(folders or [], train or [], test or [])
    chosen = [name for name in STUDIES if study in (name, StudyChoice.BOTH)]
    _, first_files = next(iter(people.values()))
    fixed = (
        decoding_settings("swlda", channels, *read_with_flashes(first_files[:1])).channels
        if channels
        else None
    )
    wanted = [condition for name in chosen for condition in conditions(name, fixed)]
    results: dict[str, dict[DecodingSettings, Outcome | str]] = {}
    simulated = False
    for name, (train_files, test_files) in people.items():
        training, testing = read_with_flashes(train_files), read_with_flashes(test_files)
        warn_of_damage([*train_files, *test_files], [*training, *testing])
        simulated |= any(recording.simulated for recording in testing)
        with progress_bar(f"Person {len(results) + 1} of {len(people)}") as progress:
            results[name] = run_conditions(wanted, training, testing, progress)
    factors = summarise(wanted, results)
    levels = [level for factor in factors for level in factor.levels]
    if not any(level.outcomes for level in levels):
        raise Refusal(f"nothing could be compared: {next(iter(levels[-1].skipped.values()))}")
    if as_json:
        print_json({"people": list(people), "simulated": simulated, "factors": list(map(asdict, factors))})
    else:
        print(*["These recordings are simulated."] * simulated, *_comparison_lines(factors), sep="\n")


def _people(
    folders: list[Path], train: list[Path], test: list[Path]
) -> dict[str, tuple[list[Path], list[Path]]]:
    """Each person's training and test files. Files of one kind alone are cross-validated."""
    people = {str((test or train)[0]): (train, test)} if train or test else {}
    for folder in folders:
        if not folder.is_dir():
            raise Refusal(f"{folder} is not a folder; give single recordings with --train and --test")
        files = [file for file in sorted(folder.iterdir()) if not _is_companion(file)]
        training, testing = (
            [file for file in files if file.name.lower().startswith(kind)] for kind in ("train", "test")
        )
        if not training and not testing:
            raise Refusal(f"{folder} holds no files named train* or test*")
        name = folder.resolve().name
        people[str(folder) if name in people else name] = (training, testing)
    if not people:
        raise Refusal("give recordings with --train and --test, or a folder for each person")
    return {name: files if files[1] else ([], files[0]) for name, files in people.items()}


def _is_companion(file: Path) -> bool:
    """A file that may lie beside a recording under the same name."""
    return file.suffix.lower() in (".eeg", ".vmrk", ".json", ".tsv", ".csv", ".txt", ".prm", ".html")


def _comparison_lines(factors: Sequence["Factor"]) -> Iterator[str]:
    for factor in factors:
        title = f"{factor.study.title()}: {factor.factor}"
        yield f"{title:<27}{'people':>7}{'AUC':>7}{'accuracy':>10}{'to 80%':>9}{'to 95%':>9}"
        yield from (f"  {level.level:<25}{_level_columns(level)}" for level in factor.levels)
        if factor.p_value is not None:
            yield f"  ANOVA of accuracy, over the levels that everyone has: p = {factor.p_value:.2g}"
        yield ""
    yield "AUC is per flash, and accuracy the mean over all numbers of sequences; both are means over people."
    yield "Times are of flashing alone, by bootstrap, for the median person; - is never reached."


def _level_columns(level: "Level") -> str:
    outcomes = level.outcomes.values()
    columns = f"{len(outcomes):>7}"
    if outcomes:
        columns += (
            f"{fmean(each.auc for each in outcomes):>7.3f}{fmean(each.accuracy for each in outcomes):>10.0%}"
        )
        columns += _median_time([each.time_to_80_s for each in outcomes])
        columns += _median_time([each.time_to_95_s for each in outcomes])
    if level.skipped:
        columns += f"  ({len(level.skipped)} skipped: {next(iter(level.skipped.values()))})"
    return columns


def _median_time(times_s: Sequence[float | None]) -> str:
    never = float("inf")
    middle = median(never if time_s is None else time_s for time_s in times_s)
    return f"{'-':>9}" if middle == never else f"{middle:>7.1f} s"
