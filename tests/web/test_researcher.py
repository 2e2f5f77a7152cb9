"""An account that is only a researcher gets what a pseudonymised export holds, and sets only the method."""

import io
import re
import zipfile
from datetime import date, datetime, timedelta
from itertools import product

import pytest
from sqlalchemy import update

from flashspell.clinic.summaries import catch_up
from flashspell.keyboard.catalogue import load_layout
from flashspell.speller.adjusting import with_changes
from flashspell.speller.presets import PRESETS
from flashspell.speller.settings import UserSettings
from flashspell.storage.records import MessageKept, new_id, now
from flashspell.storage.tables import PictureRow, RunRow, SessionRow
from flashspell.storage.users import get_user
from flashspell.web.role_limits import selection_s
from tests.clinic.stored_calls import call
from tests.clinic.stored_runs import add_run, add_session, copied, typed
from tests.serving import app_in_process
from tests.storage.sample_records import SampleRun, store

SHIFT = timedelta(days=200)
DAYS_AGO = (500, 480)
PLANTED = (
    "Zorblat"  # In the name of the user, their carer, computer, display, voice, layouts, keys and preset.
)
OWN_LAYOUT = {
    "name": f"For {PLANTED}",
    "title": PLANTED,
    "menus": [
        {
            "rows": 2,
            "columns": 2,
            "title": PLANTED,
            "keys": ["a", "b", PLANTED, {"label": f"Call {PLANTED}", "action": "help"}],
        }
    ],
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with app_in_process(tmp_path_factory.mktemp("researcher")) as server:
        yield server


class Studied:
    def __init__(self, site, **options):
        self.id = site.add_user(**options)
        self.url = f"/api/users/{self.id}"
        self.researcher = site.client_as("researcher", users=[self.id])
        self.clinician = site.client_as("clinician", users=[self.id])


@pytest.fixture(scope="module")
def user(site):
    """Someone with a name or a real date in every place that can hold one."""
    user = Studied(site, name=f"Anna {PLANTED}")
    site.client.post(f"{user.url}/layouts", json=OWN_LAYOUT).raise_for_status()
    named = {"layout": OWN_LAYOUT["name"], "preset": PLANTED, "voice": {"name": PLANTED}}
    site.client.patch(f"{user.url}/settings", json=named).raise_for_status()
    user.sessions = [add_session(site.database, user.id, days_ago=days_ago) for days_ago in DAYS_AGO]
    for session, layout in zip(user.sessions, ("fast", OWN_LAYOUT["name"]), strict=True):
        settings = with_changes(UserSettings(), named | {"layout": layout})
        add_run(site.database, session, "check", copied(4, 5), settings=settings)
        add_run(site.database, session, "free", typed("ab"), minute=1, settings=settings)
        message = MessageKept(at=session.at, message_id=new_id(), user_id=user.id, text="ab", saved=False)
        store(site.database, [call(user.id, session.at, 9), SampleRun(user.id).model(at=session.at), message])
    with site.database.session() as db:
        row, at = get_user(db, user.id), user.sessions[0].at
        consent = {"given": True, "by": f"Ben {PLANTED}", "at": at.isoformat()}
        row.consents = {
            "research": consent,
            "upload": consent,
            "free_text": consent | {"since": consent["at"]},
        }
        row.date_shift_days, row.warned_at, row.created_at = SHIFT.days, at, at
        db.add(PictureRow(user_id=user.id, media_type="image/png", content=PLANTED.encode()))
        db.execute(update(SessionRow).filter_by(user_id=user.id).values(amplifier=f"Amp on {PLANTED}"))
        db.execute(update(RunRow).values(display=PLANTED))
    catch_up(site.database)
    return user


def read_everything(client, user):
    """The answers of every GET route in the OpenAPI document, by address."""
    export = client.post("/api/exports", json={"format": "csv", "user_ids": [user.id]}).json()
    values = {
        "user_id": [user.id],
        "session_id": [session.session_id for session in user.sessions],
        "export_id": [export["id"]],
        "name": [OWN_LAYOUT["name"], "custom"],
    }
    answers = {}
    for path, operations in client.get("/openapi.json").json()["paths"].items():
        names = re.findall(r"{(\w+)}", path)
        # A route with a new kind of parameter fails here until it is given a value.
        for chosen in product(*(values[name] for name in names)) if "get" in operations else ():
            url = path.format_map(dict(zip(names, chosen, strict=True)))
            answer = client.get(url)
            assert not answer.is_server_error, url
            answers[url] = answer.text
            if answer.headers["Content-Type"] == "application/zip":
                archive = zipfile.ZipFile(io.BytesIO(answer.content))
                answers[url] = "".join(name + archive.read(name).decode() for name in archive.namelist())
            if answer.status_code == 404:  # It may repeat what was asked for.
                answers[url] = answer.text.replace(OWN_LAYOUT["name"], "")
    return answers


def test_no_route_gives_a_researcher_a_name_a_real_date_or_the_shift(site, user):
    real_days = [str(session.at.date()) for session in user.sessions]
    telling = [PLANTED, *real_days, str((now() - SHIFT).date()), "date_shift"]

    def leaks(client):
        return {url for url, text in read_everything(client, user).items() if any(w in text for w in telling)}

    assert leaks(user.researcher) == set()
    found_by_name = {url.removeprefix(user.url) for url in leaks(site.client)}
    assert {"", "/settings", "/models", "/layouts", "/history", "/sessions", "/picture"} <= found_by_name


def test_dates_are_moved_as_in_the_export_and_filters_ask_in_moved_time(user):
    def ask(path, **query):
        return user.researcher.get(f"{user.url}/{path}", params=query).json()

    moved = [session.at - SHIFT for session in user.sessions]
    listed = [datetime.fromisoformat(each["started_at"]) for each in ask("sessions")["sessions"]]
    assert listed == moved[::-1]
    export = user.researcher.post("/api/exports", json={"format": "csv", "user_ids": [user.id]}).json()
    archive = zipfile.ZipFile(io.BytesIO(user.researcher.get(export["file_url"]).content))
    assert str(moved[0].date()) in archive.read("runs.csv").decode()
    for day, count in ((moved[0].date(), 1), (user.sessions[0].at.date(), 0)):
        assert ask("sessions", start=day, end=day)["total"] == count
        assert ask("history", start=day, end=day)["total"]["sessions"] == count
        assert ask("comparison", first_start=day, first_end=day)["first"]["sessions"] == count

    history = ask("history")
    assert [date.fromisoformat(history[end]) for end in ("start", "end")] == [
        moved[0].date(),
        (moved[1] + timedelta(minutes=1)).date(),
    ]
    assert history["marks"][0]["changes"] == [{"name": "layout", "before": "fast", "after": "custom"}]
    named = user.clinician.get(f"{user.url}/history").json()["setups"][1]["id"]
    for setup, count in ((history["setups"][1]["id"], 1), (named, 0)):
        assert ask("comparison", first_setup=setup)["first"]["sessions"] == count


def test_sending_back_the_settings_that_were_shown_keeps_the_names(site, user):
    url = f"{user.url}/settings"
    before, shown = (client.get(url).json()["settings"] for client in (site.client, user.researcher))
    assert user.researcher.patch(url, json=shown | {"end_key": "stop"}).status_code == 200
    assert site.client.get(url).json()["settings"] == before | {"end_key": "stop"}
    assert user.researcher.patch(url, json={"layout": OWN_LAYOUT["name"]}).status_code == 403


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"layout": "classic"}, "not_for_researchers"),
        ({"language": "de"}, "not_for_researchers"),
        ({"display": {"key_scale": 0.6}}, "not_for_researchers"),
        ({"voice": {"rate": 2}}, "not_for_researchers"),
        ({"publish_markers": False}, "not_for_researchers"),
        ({"publish_free_spelling": True}, "not_for_researchers"),
        ({"pace": {"flash_ms": 1000, "gap_ms": 2000}}, "slows_help"),
        ({"pace": {"sequences": 50, "gap_ms": 200}, "speedups": {"dynamic_stopping": False}}, "slows_help"),
    ],
)
def test_a_researcher_is_refused_what_a_caregiver_may_set(site, changes, code):
    user = Studied(site)
    url = f"{user.url}/settings"
    refused = user.researcher.patch(url, json=changes)
    assert (refused.status_code, refused.json()["code"]) == (403, code)
    assert site.client.get(url).json()["settings"] == UserSettings().model_dump(mode="json")
    site.client.patch(url, json=changes).raise_for_status()
    user.researcher.patch(url, json={"decoding": {"classifier": "swlda"}}).raise_for_status()


def test_a_researcher_applies_the_presets_whose_layout_has_a_help_key(site):
    user = Studied(site)
    answers = {
        name: user.researcher.put(f"{user.url}/settings/preset", json={"name": name}) for name in PRESETS
    }
    refused = {name: answer.json()["code"] for name, answer in answers.items() if not answer.is_success}
    assert refused == dict.fromkeys(("farwell-1988", "krusienski-2008", "nijboer-2008"), "takes_help_away")
    assert max(selection_s(each, load_layout(each.layout)) for each in PRESETS.values()) == 71


def test_only_a_caregiver_lets_free_spelling_out_on_the_network(site):
    user = Studied(site)

    def status(client, **changes):
        return client.patch(f"{user.url}/settings", json=changes).status_code

    assert status(user.clinician, publish_free_spelling=True, publish_markers=False) == 403
    assert status(site.client, publish_free_spelling=True, publish_markers=False) == 200
    assert status(user.clinician, publish_markers=True) == 403
    assert status(user.clinician, publish_markers=True, publish_free_spelling=False) == 200


def test_a_researcher_activates_no_unusable_model_and_imports_into_no_user_in_care(site):
    user = Studied(site)
    run = SampleRun(user.id).store(site.database)
    good, weak, elsewhere, _ = models = [
        run.model(model={"expected_accuracy": accuracy, "features": {"channels": [channel]}})
        for accuracy, channel in ((0.9, "Cz"), (0.5, "Cz"), (0.9, "Oz"), (0.8, "Pz"))
    ]
    store(site.database, models)
    for model, status in ((good, 204), (weak, 403), (elsewhere, 403)):
        assert user.researcher.post(f"{user.url}/models/{model.model_id}/activation").status_code == status
    in_use = [each["id"] for each in site.client.get(f"{user.url}/models").json() if each["in_use"]]
    assert in_use == [good.model_id]
    assert user.researcher.post(f"{user.url}/imports", content=b"x").json()["code"] == "user_in_care"


def test_a_refusal_of_research_closes_the_history_and_the_text_to_a_researcher(site):
    user = Studied(site, consents=["free_text"])
    session = f"sessions/{SampleRun(user.id).store(site.database).session_id}"
    paths = ("history", "comparison", "sessions", session, f"{session}/text", "messages")

    def statuses(client):
        return {client.get(f"{user.url}/{path}").status_code for path in paths}

    assert statuses(user.researcher) == {200}
    site.client.put(f"{user.url}/consents/research", json={"given": False})
    assert (statuses(user.researcher), statuses(user.clinician)) == ({403}, {200})
