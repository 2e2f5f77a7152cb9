import json
import re
import shutil
from base64 import b64decode
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from flashspell import make_paradigm
from flashspell.cli.main import app
from flashspell.decoding.settings import DecodingSettings
from flashspell.decoding.training import fit_model
from flashspell.eeg.recording import Selection
from flashspell.errors import Refusal
from flashspell.keyboard.layout import Layout
from flashspell.speller.settings import UserSettings
from flashspell.storage import records
from flashspell.storage.apply import apply_records
from flashspell.storage.database import Database
from flashspell.storage.users import create_user, record_consent, require_user
from tests.real_data import real_data
from tests.synthetic import synthetic_recording

MARKUP = "<b>$x^"
LAYOUT = Layout(name="odd", menus=[{"rows": 3, "columns": 3, "keys": [MARKUP, "水", *"cdefghi"]}])


def command(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False).stdout


def pictures(page):
    return [
        b64decode(data).decode() for data in re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', page)
    ]


def run_records(run_id, mode, recording, model_id=None):
    names = {"run_id": run_id}
    yield records.RunStarted(
        **names,
        session_id="s",
        mode=mode,
        settings=UserSettings(),
        layout=recording.layout,
        rate_hz=recording.rate_hz,
        channels=recording.channels,
        model_id=model_id,
    )
    samples = recording.samples_uv.T.astype("<f4").tobytes()
    yield records.EegBlock(**names, first_sample=0, lsl_time_s=0, starts_segment=True, samples=samples)
    yield records.FlashesShown(**names, flashes=dict(enumerate(recording.flashes)))
    for index, selection in enumerate(recording.selections):
        outcome = "recorded" if mode == "calibration" else "selected"
        yield records.SelectionMade(
            **names, index=index, outcome=outcome, target=selection.target, selected=selection.selected
        )
    yield records.RunEnded(**names, outcome="finished")


@pytest.fixture
def stored(tmp_path):
    """A calibration, a copy run that stopped within each first sequence, and a free run."""
    paradigm = make_paradigm("checkerboard", 3, 3, seed=0)
    calibration, copy, free = (
        synthetic_recording(
            layout=LAYOUT, paradigm=paradigm, seed=seed, targets=targets, strength=2, channels=("Pz", "Oz")
        )
        for seed, targets in enumerate(([0, 1, 2, 3], [4, 4], [8]))
    )
    copy = replace(
        copy, flashes=copy.flashes[:7] + copy.flashes[50:57], selections=(Selection(4, 4), Selection(4, 0))
    )
    unlabelled = tuple(replace(flash, is_target=None) for flash in free.flashes)
    free = replace(free, flashes=unlabelled, selections=(Selection(selected=8),))
    model = fit_model([calibration], DecodingSettings(classifier="swlda"))
    with Database.open(tmp_path) as database, database.session() as db:
        user = create_user(db, "Test User")
        saved = records.ModelSaved(
            model_id="m",
            user_id=user.id,
            reason="calibration",
            simulated=True,
            basis="software",
            delay_ms=None,
            run_ids=("a",),
            model=model.to_dict(),
        )
        apply_records(
            db,
            [
                records.SessionStarted(session_id="s", user_id=user.id, source="simulated", amplifier=""),
                *run_records("a", "calibration", calibration),
                saved,
                *run_records("b", "copy", copy, "m"),
                *run_records("c", "free", free, "m"),
            ],
        )
    return ("--data-dir", tmp_path, "--classifier", "swlda", "-o", tmp_path / "r.html", "--json")


def test_a_stored_session_is_reported_without_its_free_run_until_there_is_consent(stored, tmp_path):
    private = json.loads(command("report", "--session", "s", *stored))
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert private["selections"] == 6
    assert all(keys["target"] is not None for keys in private["key_scores"])
    assert [private["errors"][name] for name in ("geometry", "live", "correct", "first_degree")] == [
        "checkerboard",
        True,
        1,
        1,
    ]
    assert "Run 3 is left out" in page
    assert "Simulated" in page
    assert "Test User" not in page
    assert any(MARKUP.upper() in ElementTree.fromstring(svg).itertext() for svg in pictures(page))

    for earlier, selections, notices in ((False, 6, 1), (True, 7, 0)):
        with Database.open(tmp_path) as database, database.session() as db:
            record_consent(require_user(db, "test user"), "free_text", True, by="caregiver", earlier=earlier)
        consented = json.loads(command("report", "--user", "test user", *stored))
        assert (consented["selections"], len(consented["notices"])) == (selections, notices)


def test_a_real_recording_gives_one_page_with_every_plot_and_nothing_from_outside(tmp_path):
    folder = real_data("recordings", "guger-08")
    file = shutil.copy(folder / "test-1.dat", tmp_path / "a&b.dat")
    command(
        "report",
        file,
        "--train",
        folder / "train-1.dat",
        "--classifier",
        "toeplitz",
        "-o",
        tmp_path / "r.html",
    )
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<h1>a&amp;b.dat</h1>" in page
    assert page.count("src=") == len(pictures(page)) == 6
    assert "href=" not in page
    assert re.findall(r"Best key: (\w)", pictures(page)[2]) == list("WATER")


def test_compare_takes_a_persons_folder_or_single_files():
    folder = real_data("recordings", "guger-08")
    (factor,) = json.loads(command("compare", folder, "--study", "farwell", "--json"))["factors"]
    aucs = {level["level"]: level["outcomes"]["guger-08"]["auc"] for level in factor["levels"]}
    assert list(aucs) == ["swlda", "peak", "area", "covariance"]
    assert aucs["swlda"] > 0.6
    table = command(
        "compare", "--train", folder / "train-1.dat", "--test", folder / "test-1.dat", "--study", "farwell"
    )
    assert re.search(rf"swlda +1 +{aucs['swlda']:.3f}", table)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["compare"], "give recordings"),
        (["compare", "."], "no files named train"),
        (["report"], "give either recordings"),
        (["report", "a.dat", "-o", "a.dat"], "must be an .html file"),
        (["report", "--session", "gone", "--data-dir", "."], "there is no session"),
    ],
)
def test_a_request_that_cannot_work_is_refused_and_writes_no_report(arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(Refusal, match=cause):
        command(*arguments)
    assert not list(tmp_path.glob("*.html"))
