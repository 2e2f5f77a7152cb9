"""`flashspell evaluate`: calibrate on some recordings and decode others."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from flashspell.cli.options import AsJson, TestFiles, TrainFiles, print_json, progress_bar, warn
from flashspell.cli.recordings import Channels, Classifier, decoding_settings, read_with_flashes
from flashspell.speller.settings import UserSettings

if TYPE_CHECKING:
    from flashspell.analysis.evaluation import Evaluation
    from flashspell.decoding.model import Model

Reference = Annotated[str, typer.Option(help="recorded, or average for the common average.")]
FeatureRate = Annotated[float | None, typer.Option(help="Time bins a second. Default: the classifier's own.")]
RejectAbove = Annotated[float | None, typer.Option(help="Reject epochs that pass this amplitude.")]


def evaluate(
    train: TrainFiles,
    test: TestFiles,
    classifier: Classifier = "auto",
    channels: Channels = None,
    reference: Reference = "recorded",
    epoch_ms: Annotated[float, typer.Option(help="The length of an epoch.")] = 800,
    feature_rate_hz: FeatureRate = None,
    reject_above_uv: RejectAbove = None,
    as_json: AsJson = False,
) -> None:
    """Calibrate on recordings, decode others, and say how well that went."""
    from flashspell.analysis.evaluation import evaluate_model
    from flashspell.speller.calibration import calibrate

    training, testing = read_with_flashes(train), read_with_flashes(test)
    decoding = decoding_settings(
        classifier,
        channels,
        training[-1],
        reference=reference.lower(),
        epoch_ms=epoch_ms,
        feature_rate_hz=feature_rate_hz,
        reject_above_uv=reject_above_uv,
    )
    with progress_bar("Calibrating") as progress:
        model = calibrate(training, UserSettings(decoding=decoding), progress)
    evaluation = evaluate_model(model, testing)
    for path, recording in zip([*train, *test], [*training, *testing], strict=True):
        warn(recording.warnings, path.name)
        if missing := model.features.missing_from(recording.channels):
            warn([f"it lacks {', '.join(missing)}, which the other channels stand in for"], path.name)
    if {path.resolve() for path in train} & {path.resolve() for path in test}:
        warn(["a test file was also calibrated on, so the figures are too good"])
    simulated = any(recording.simulated for recording in [*training, *testing])
    if as_json:
        used = {"classifier": decoding.classifier, "channels": model.channels, "simulated": simulated}
        print_json(asdict(evaluation) | used)
    else:
        _print_table(evaluation, model, simulated)


def _print_table(evaluation: "Evaluation", model: "Model", simulated: bool) -> None:
    correct = evaluation.correct_selections
    rows = {
        "EEG": "simulated" if simulated else None,
        "Classifier": model.settings.classifier,
        "Channels": ", ".join(model.channels),
        "Flashes": f"{evaluation.flashes}, of which {evaluation.unscored_flashes} had a gap or an artefact",
        "AUC per flash": None if evaluation.auc is None else f"{evaluation.auc:.3f}",
        "Target": evaluation.target_text,
        "Decoded": evaluation.decoded_text,
        "Right": None if correct is None else f"{correct} of {evaluation.selections}",
        "By sequences": "  ".join(
            f"{count}: {share:.0%}" for count, share in enumerate(evaluation.accuracy_by_sequences, 1)
        ),
    }
    for title, value in rows.items():
        if value:
            print(f"{title:<15}{value}")
