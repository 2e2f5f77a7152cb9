"""`flashspell report`: the papers' analyses of one person, as one HTML file."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flashspell.cli.options import AsJson, DataDir, print_json, progress_bar
from flashspell.cli.recordings import (
    Channels,
    Classifier,
    OptionalTrainFiles,
    decoding_settings,
    read_with_flashes,
    warn_of_damage,
)
from flashspell.errors import NotFound, Refusal

if TYPE_CHECKING:
    from flashspell.decoding.model import Model
    from flashspell.eeg.recording import Recording


def report(
    files: Annotated[list[Path] | None, typer.Argument(help="Recordings of one person.")] = None,
    session: Annotated[str | None, typer.Option(help="The id of a stored session.")] = None,
    user: Annotated[str | None, typer.Option(help="A user, whose last session is reported.")] = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The HTML file to write.")] = Path(
        "report.html"
    ),
    train: OptionalTrainFiles = None,
    classifier: Classifier = "auto",
    channels: Channels = None,
    pause_s: Annotated[float, typer.Option(min=0, max=60, help="The pause that rates assume.")] = 3.5,
    data_dir: DataDir = None,
    as_json: AsJson = False,
) -> None:
    """Write the analyses of recordings, or of a stored session, as one HTML file with plots."""
    from flashspell.analysis.findings import analyse
    from flashspell.analysis.report import html_report
    from flashspell.analysis.scoring import score_as_live, score_unseen

    if sum(map(bool, (files, session, user))) != 1:
        raise Refusal("give either recordings, or --session, or --user")
    if output.suffix.lower() not in (".html", ".htm") or not output.parent.is_dir():
        raise Refusal(f"--output must be an .html file in a folder that exists (got {output})")
    with progress_bar("Analysing") as progress:
        train, files = train or [], files or []
        training, given = read_with_flashes(train), read_with_flashes(files)
        warn_of_damage([*train, *files], [*training, *given])
        runs: list[tuple[Recording, Model | None]] = [(recording, None) for recording in given]
        title = ", ".join(file.name for file in files)
        notices: list[str] = []
        if not files:
            title, runs, notices = _stored_session(data_dir, session, user)
        recordings = [recording for recording, _ in runs]
        settings = decoding_settings(classifier, channels, recordings[-1])
        progress(0.1)
        scoring = score_unseen(recordings, settings, training) if training else score_as_live(runs, settings)
        progress(0.5)
        findings = analyse(scoring, training or recordings, pause_s)
        progress(0.8)
        notices += [warning for recording in recordings for warning in recording.warnings]
        output.write_text(html_report(title, findings, notices), encoding="utf-8", errors="replace")
    if as_json:
        print_json({"output": str(output), "notices": notices} | asdict(findings))
    else:
        print(f"Wrote {output}")


def _stored_session(
    data_dir: Path | None, session_id: str | None, user_name: str | None
) -> tuple[str, list[tuple["Recording", "Model | None"]], list[str]]:
    """A title, each run that may be shown with the model that spelled it, and what is left out."""
    from flashspell.decoding.model import Model
    from flashspell.private_text.consent import withheld_runs
    from flashspell.storage.audit import COMMAND_LINE, log_action
    from flashspell.storage.database import Database
    from flashspell.storage.runs import get_session, list_runs, list_sessions, load_recording
    from flashspell.storage.tables import ModelRow
    from flashspell.storage.users import get_user, require_user

    with Database.open(data_dir) as database, database.session() as db:
        if user_name:
            sessions = [
                each for each in list_sessions(db, require_user(db, user_name).id) if list_runs(db, each.id)
            ]
            if not sessions:
                raise NotFound(f"{user_name!r} has no session yet")
            session_id = sessions[-1].id
        session = get_session(db, session_id or "")
        user = get_user(db, session.user_id)
        runs, notices = [], []
        stored = list_runs(db, session.id)
        private = withheld_runs(db, user, stored)
        for number, run in enumerate(stored, start=1):
            if run.id in private:
                notices.append(
                    f"Run {number} is left out: free spelling is private, and no recorded consent covers it."
                )
            elif run.eeg_removed_at or not run.sample_count:
                notices.append(f"Run {number} is left out: it has not ended, or its EEG is no longer stored.")
            else:
                row = db.get(ModelRow, run.model_id) if run.model_id and run.mode != "calibration" else None
                runs.append((load_recording(db, run.id), Model.from_dict(row.model) if row else None))
        if not runs:
            raise Refusal(f"the session has no run to report. {' '.join(notices[:1])}")
        log_action(db, COMMAND_LINE, "report", user.id, session_id=session.id)
        return f"{user.pseudonym}, session of {session.started_at:%Y-%m-%d %H:%M} UTC", runs, notices
