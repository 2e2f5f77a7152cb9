"""flashspell replay."""

import contextlib
import secrets
import tempfile
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Annotated

import typer

from flashspell.cli.options import DataDir, NoBrowser, Port, TestFiles, TrainFiles, progress_bar
from flashspell.decoding.settings import ClassifierName, DecodingSettings
from flashspell.web.config import DEFAULT_PORT, ServerConfig

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from flashspell.eeg.recording import Recording
    from flashspell.speller.settings import UserSettings

USER_NAME = "Replay"


def replay(
    train: TrainFiles,
    test: TestFiles,
    classifier: Annotated[ClassifierName, typer.Option(help="The classifier to calibrate.")] = "auto",
    port: Port = DEFAULT_PORT,
    no_browser: NoBrowser = False,
    data_dir: DataDir = None,
) -> None:
    """Show a recorded run in the browser while its EEG plays over LSL, and decode it live.

    Without --data-dir nothing is kept, and no account is needed.
    """
    from flashspell.formats.reading import read_recording
    from flashspell.live.replay import Replay, join_for_replay
    from flashspell.speller.calibration import calibrate
    from flashspell.web.app import create_app
    from flashspell.web.server import run_server

    recording = join_for_replay([read_recording(path) for path in test])
    assert recording.layout
    settings = _settings_like(recording, classifier)
    with progress_bar("Calibrating") as progress:
        model = calibrate([read_recording(path) for path in train], settings, progress)
    with contextlib.ExitStack() as cleanup:
        folder = data_dir or Path(
            cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        )
        scratch_url = None if data_dir else f"sqlite:///{folder / 'replay.sqlite'}"
        config = ServerConfig(data_dir=folder, database_url=scratch_url, port=port)
        app = create_app(config)
        with app.state.database.session() as db:
            user_id, start_path = _prepare_user(db, settings, own_folder=data_dir is None)
        app.state.stations.replay = Replay(user_id, recording, recording.layout, settings, model)
        run_server(config, open_browser=not no_browser, app=app, start_path=start_path)


def _settings_like(recording: "Recording", classifier: ClassifierName) -> "UserSettings":
    from flashspell.speller.adjusting import nearest_pace
    from flashspell.speller.presets import preset

    onsets_ms = [1000 * flash.sample / recording.rate_hz for flash in recording.flashes]
    soa_ms = median([later - earlier for earlier, later in pairwise(onsets_ms)] or [125])
    flash_ms = 1000 * recording.flash_s if recording.flash_s else soa_ms / 2
    pace = nearest_pace(flash_ms=flash_ms, gap_ms=soa_ms - flash_ms)
    return preset("classic").model_copy(
        update={"pace": pace, "decoding": DecodingSettings(classifier=classifier)}
    )


def _prepare_user(db: "Session", settings: "UserSettings", *, own_folder: bool) -> tuple[str, str]:
    """Gives the id of the user whom replays are filed under, and the page to open."""
    from sqlalchemy import select

    from flashspell.storage.accounts import create_account, hash_password
    from flashspell.storage.credentials import invite
    from flashspell.storage.tables import UserRow
    from flashspell.storage.users import create_user

    if not own_folder:
        user = db.scalar(select(UserRow).filter_by(name=USER_NAME, trial=True))
        user = user or create_user(db, USER_NAME, settings, trial=True)
        return user.id, f"/#/users/{user.id}"
    account = create_account(db, USER_NAME, hash_password(secrets.token_urlsafe()), ["caregiver"])
    user = create_user(db, USER_NAME, settings, account_id=account.id, trial=True)
    return user.id, f"/#/pair/{invite(db, account.id)}/users/{user.id}"
