import re

from playwright.sync_api import expect

from tests.browser.harness import TABLET_PORTRAIT, assert_accessible, screenshot
from tests.exchange.histories import add_session
from tests.formats.made_files import awkward_run
from tests.serving import ServerProcess


def test_a_station_is_linked_uploads_and_is_revoked_from_the_pages(open_page, tmp_path):
    with (
        ServerProcess(tmp_path / "clinic", "--clinic", "--lan") as clinic,
        ServerProcess(tmp_path / "home") as home,
    ):
        add_session(home.database, home.add_user("Test user", consents=["upload"]), ("copy", awkward_run()))
        home.add_user("Without consent")
        at_clinic = open_page(clinic, "#/admin/stations", ignore_https_errors=True)
        at_clinic.get_by_label("Name of the station").fill("Ward's laptop")
        at_clinic.get_by_role("button", name="Make a link code").click()
        code = at_clinic.get_by_label("Link code", exact=True).input_value()
        expect(at_clinic.get_by_role("row", name="Ward's laptop")).to_contain_text("Not yet")
        assert_accessible(at_clinic)
        screenshot(at_clinic, "stations-clinic")

        at_home = open_page(home, "#/admin/stations", size=TABLET_PORTRAIT)
        for pasted, outcome in ((code[:-30], "not a whole link code"), (code, "1 person has not consented")):
            at_home.get_by_label("Link code", exact=True).fill(pasted)
            at_home.get_by_role("button", name="Link", exact=True).click()
            expect(at_home.get_by_text(outcome)).to_be_visible()
        at_home.get_by_role("button", name="Upload now").click()
        expect(at_home.get_by_text("No session is waiting.")).to_be_visible()
        assert [user["name"] for user in clinic.client.get("/api/users").json()] == ["Test user"]

        at_clinic.reload()
        expect(at_clinic.get_by_role("row", name="Ward's laptop")).to_contain_text(re.compile(r"\d:\d\d"))
        at_clinic.get_by_role("button", name="Revoke: Ward's laptop").click()
        at_clinic.get_by_role("dialog").get_by_role("button", name="Revoke").click()
        expect(at_clinic.get_by_text("No station has a link code yet.")).to_be_visible()
        at_home.get_by_role("button", name="Upload now").click()
        expect(at_home.get_by_text("ask for a new link code")).to_be_visible()
        assert_accessible(at_home)
        screenshot(at_home, "stations-home")
