import pytest

from flashspell.clinic.summaries import catch_up
from flashspell.speller.settings import UserSettings
from flashspell.storage.records import RunEnded
from tests.clinic.stored_runs import add_run, add_session, copied, typed
from tests.serving import wait_until


def test_a_run_is_in_the_history_soon_after_the_station_ends_it(site):
    user_id = site.add_user()
    session = add_session(site.database, user_id)
    run_id = add_run(site.database, session, "check", copied(4, 5), outcome=None)
    assert site.client.get(f"/api/users/{user_id}/sessions/{session.session_id}").json()["pending_runs"] == 1
    site.journal.append(RunEnded(run_id=run_id, outcome="finished"))
    (point,) = wait_until(lambda: site.client.get(f"/api/users/{user_id}/history").json()["points"])
    assert point["measures"]["copy_accuracy"]["value"] == 0.8


def test_free_spelling_shows_rates_only_until_consent_is_recorded(site):
    user_id = site.add_user()
    session = add_session(site.database, user_id)
    add_run(site.database, session, "free", typed("ЖЯЮ<$Ф"))
    add_run(site.database, session, "free", typed("Щ", "Ф"), minute=1)
    catch_up(site.database)
    clinician = site.client_as("clinician", users=[user_id])
    path = f"/api/users/{user_id}/sessions/{session.session_id}"
    detail = clinician.get(path).json()
    (part,) = detail["parts"]
    assert part["measures"]["free_characters_per_minute"] == pytest.approx(4 * 60 / 70)
    assert not set("ЖЯЮФЩ") & set(str(detail))
    assert clinician.get(f"{path}/text").status_code == 403

    site.client.put(f"/api/users/{user_id}/consents/free_text", json={"given": True, "earlier": True})
    assert clinician.get(f"{path}/text").json()["messages"] == ["ЖЯ", "ФЩ"]
    assert "free_text_read" in site.client.get("/api/admin/audit").text


def test_another_users_session_cannot_be_read_through_ones_own_user(site):
    mine, other = site.add_user("Mine", consents=["free_text"]), site.add_user("Other")
    session_id = add_session(site.database, other).session_id
    clinician = site.client_as("clinician", users=[mine])
    assert [user["name"] for user in clinician.get("/api/attention").json()] == ["Mine"]
    for path in (session_id, f"{session_id}/text"):
        assert clinician.get(f"/api/users/{mine}/sessions/{path}").status_code == 404


def test_two_settings_are_compared_by_their_ids_in_the_history(site):
    user_id = site.add_user()
    for days_ago, paradigm, correct in ((3, "row-column", 5), (2, "checkerboard", 9), (1, "row-column", 7)):
        session = add_session(site.database, user_id, days_ago=days_ago)
        add_run(site.database, session, "copy", copied(correct, 10), settings=UserSettings(paradigm=paradigm))
    catch_up(site.database)
    first, second = site.client.get(f"/api/users/{user_id}/history").json()["setups"]
    sides = {"first_setup": first["id"], "second_setup": second["id"]}
    accuracy = site.client.get(f"/api/users/{user_id}/comparison", params=sides).json()["differences"][0]
    assert (accuracy["first"], accuracy["second"]) == (0.6, 0.9)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("time_zone=Nowhere", "not a time zone"),
        ("start=2025-02-02&end=2025-02-01", "after its end"),
        ("end=9999-12-31", "not between"),
    ],
)
def test_a_period_that_cannot_be_is_refused_with_its_cause(site, query, cause):
    answer = site.client.get(f"/api/users/{site.add_user()}/history?{query}")
    assert (answer.status_code, cause in answer.json()["detail"]) == (400, True)
