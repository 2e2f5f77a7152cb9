"""Which stations a server keeps open."""

import time

from flashspell.live import stations
from flashspell.live.stored_state import StoredState
from flashspell.storage.documents import STATION, save_document
from flashspell.storage.erasure import erase_user
from tests.serving import app_in_process, wait_until


def test_a_station_in_use_opens_with_the_server_and_stays_without_a_page_until_its_user_is_erased(
    tmp_path, database_url, monkeypatch
):
    monkeypatch.setattr(stations, "UNWATCHED_S", 0)
    with app_in_process(tmp_path, database_url) as site:
        in_use, finished = site.add_user("In use"), site.add_user("Finished")
        with site.database.session() as db:
            for user_id in (in_use, finished):
                stored = StoredState(at_s=time.time() - 3600, in_use=user_id == in_use)
                save_document(db, user_id, STATION, stored.model_dump(mode="json"))

    with app_in_process(tmp_path, database_url, owner=False) as site:
        server = site.app.state.stations
        (call,) = wait_until(lambda: [call for one in server.snapshots() for call in one.sounding])
        assert (call.name, call.reason) == ("In use", "cut_off")
        server.acquire(finished), server.release(finished)
        server.sweep()
        assert [one.user_id for one in server.snapshots()] == [in_use]
        erase_user(site.database, in_use, "test")
        server.sweep()
        assert server.snapshots() == []
