from playwright.sync_api import expect

from tests.browser.harness import TABLET_PORTRAIT, assert_accessible, screenshot
from tests.serving import PASSWORD, ServerProcess

NAME = "<b>Tëst</b> Example"


def look(page, name):
    assert_accessible(page)
    screenshot(page, f"admin-{name}")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).last.click()


def go_to(page, section):
    page.get_by_role("link", name=section).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(section)


def test_an_administrator_runs_accounts_tokens_pairing_and_erasure(tmp_path, open_page):
    with ServerProcess(tmp_path, "--lan") as server:
        user_id = server.add_user(NAME)
        server.add_user("Second user")
        page = open_page(server, "#/admin", ignore_https_errors=True)

        page.get_by_label("What it is for").fill("analysis")
        press(page, "Make a token")
        script = server.new_client(headers={"Authorization": f"Bearer {page.locator('code').inner_text()}"})
        assert script.get("/api/users").status_code == 200
        page.get_by_label("Current password").fill(PASSWORD)
        page.get_by_label("New password").fill("a newer password")
        press(page, "Change the password")
        expect(page.get_by_text("The password is changed")).to_be_visible()
        look(page, "own")
        press(page, "Revoke: analysis")
        press(page, "Revoke")
        expect(page.get_by_role("row", name="analysis")).to_have_count(0)
        assert script.get("/api/users").status_code == 401

        go_to(page, "Accounts and roles")
        press(page, "Add an account")
        page.get_by_label("Name").fill("Ward 3")
        page.get_by_label("First password").fill(PASSWORD)
        page.get_by_role("checkbox", name="Clinician").check()
        press(page, "Add")
        page.get_by_role("checkbox", name=NAME).check()
        page.get_by_text("Forgotten password").click()
        look(page, "account")
        press(page, "Close")
        expect(page.get_by_role("row", name="Ward 3")).to_contain_text(f"Caregiver, Clinician{NAME}")
        look(page, "accounts")

        go_to(page, "Pair a tablet")
        link = page.locator("figcaption").last.filter(has_text="/#/pair/").inner_text()
        look(page, "pairing")
        route = link[link.index("#") :]
        tablet = open_page(
            server, route, size=TABLET_PORTRAIT, locale="de", cookies={}, ignore_https_errors=True
        )
        tablet.get_by_role("main").get_by_role("button").first.click()
        expect(tablet.get_by_text(NAME)).to_be_visible()
        assert tablet.evaluate("crossOriginIsolated")

        go_to(page, "Stored data")
        page.get_by_label("Days to keep it").fill("365")
        press(page, "Save")
        expect(page.get_by_text("removed after 365 days")).to_be_visible()
        press(page, f"Erase: {NAME}")
        page.get_by_label("Type the user's name").fill(NAME)
        look(page, "erase")
        press(page, "Erase for good")
        expect(page.get_by_text("The user is erased")).to_be_visible()
        assert server.client.get(f"/api/users/{user_id}").status_code == 404

        page.set_viewport_size(TABLET_PORTRAIT)
        look(page, "data")
        go_to(page, "Audit log")
        page.get_by_label("Language of the interface").select_option("de")
        expect(page.get_by_role("row", name="Person gelöscht")).to_contain_text("owner")
        look(page, "audit")
