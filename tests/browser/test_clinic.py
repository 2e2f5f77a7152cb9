"""The clinician and the researcher, on the clinic that `flashspell demo-data` makes."""

import csv
import re
import zipfile

import pytest
from playwright.sync_api import expect

from flashspell.clinic.summaries import catch_up
from flashspell.web.gate import cookie_name
from tests.browser.harness import TABLET_LANDSCAPE, TABLET_PORTRAIT, assert_accessible, screenshot
from tests.clinic.stored_runs import add_run, add_session, copied, typed
from tests.real_data import real_data
from tests.serving import ServerProcess, run_command


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    made = run_command("demo-data", "--data-dir", folder)
    assert made.returncode == 0, made.stderr
    with ServerProcess(folder) as server:
        server.password = re.search(r"password (\S+)", made.stdout)[1]
        yield server


def open_as(open_page, demo, role, route="", **options):
    cookies = {cookie_name(demo.port): demo.add_account(name=f"demo-{role}").secret}
    return open_page(demo, route, cookies=cookies, **options)


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def look(page, name):
    expect(page.locator(".clinic-synthetic")).to_be_visible()
    assert_accessible(page)
    screenshot(page, f"clinic-{name}")


def test_a_clinician_goes_from_a_flag_to_the_session_behind_it(open_page, demo):
    page = open_page(demo, cookies={})
    page.get_by_label("Name").fill("demo-clinician")
    page.get_by_label("Password").fill(demo.password)
    press(page, "Log in")
    flags = [
        "under 70%",
        "Accuracy down",
        "Speed down",
        "Electrode Oz",
        "Timing failed",
        "No use",
        "Nothing flagged",
    ]
    expect(page.locator("tbody tr")).to_contain_text(flags)
    expect(page.locator("tbody tr").first).to_contain_text(re.compile(r"1 call missed.*Cut off for 4.\smin"))
    look(page, "list")

    follow(page, "Synthetic user 2")
    follow(page, "Sessions")
    missed = page.get_by_role("row").filter(has_text="1 missed")
    expect(missed).to_contain_text("Cut off 42 min")
    look(page, "sessions")
    missed.get_by_role("link").click()
    expect(page.get_by_role("row", name="No signal from the amplifier")).to_contain_text("42 min")
    page.get_by_text("Each call").click()
    expect(page.get_by_text("Missed, ended after 42 min")).to_be_visible()
    look(page, "calls")
    page.goto(f"{demo.url}/#/clinic")

    follow(page, "Synthetic user 6")
    expect(page.locator("figure canvas")).to_have_count(10)
    expect(page.get_by_role("figure", name="Free-spelling accuracy")).to_contain_text("Estimate")
    look(page, "history")
    press(page, "4 weeks")
    expect(page.get_by_text("16 sessions")).to_be_visible()
    with page.expect_download() as download:
        press(page, "Download as CSV: Copy-spelling accuracy")
    rows = list(csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))
    assert (sum(int(row["Selections"]) for row in rows), {row["Source"] for row in rows}) == (
        160,
        {"Synthetic"},
    )

    follow(page, "Sessions")
    page.get_by_role("row").filter(has_text="Timing unverified").first.get_by_role("link").click()
    expect(page.get_by_text("was never verified")).to_be_visible()
    expect(page.locator("figure h3")).to_contain_text(
        ["Waveforms at Cz", "against sequences", "Error map", "Timing"]
    )
    expect(page.get_by_text("What the user typed is private")).to_be_visible()
    look(page, "session")


def test_a_clinician_compares_settings_writes_things_down_and_prints_them(open_page, demo):
    page = open_as(open_page, demo, "clinician", size=TABLET_PORTRAIT, touch=True)
    follow(page, "Synthetic user 1")
    follow(page, "Compare")
    press(page, "Two settings")
    expect(page.get_by_text("Paradigm: row/column → checkerboard")).to_be_visible()
    expect(page.get_by_role("row", name="Copy-spelling speed")).to_contain_text("Lower")
    look(page, "comparison")

    follow(page, "Notes and ALSFRS-R")
    page.get_by_label("New note").fill("<b>Tired</b> today")
    press(page, "Add note")
    press(page, "Add a score")
    page.get_by_label("Enter the twelve items").check()
    for item in page.get_by_role("spinbutton").all():
        item.fill("1")
    look(page, "score")
    press(page, "Save the score")
    expect(page.get_by_text("12 of 48")).to_be_visible()

    follow(page, "Report")
    expect(page.locator("figure canvas")).to_have_count(10)
    look(page, "report")
    page.emulate_media(media="print")
    for text in ("<b>Tired</b> today", "12 of 48", "Pause between selections (s): 3.5 → 2.5"):
        expect(page.get_by_text(text)).to_be_visible()
    expect(page.locator(".clinic-watermark")).to_be_visible()
    expect(page.get_by_role("button")).to_have_count(0)


def test_a_simulated_session_is_marked_and_a_caregiver_reads_the_text_in_german(open_page, demo):
    user_id = demo.add_user()
    session = add_session(demo.database, user_id, "simulated")
    add_run(demo.database, session, "check", copied(4, 5))
    add_run(demo.database, session, "free", typed("GRÜS<ẞE"), minute=1)
    catch_up(demo.database)
    page = open_page(demo, f"#/clinic/users/{user_id}", locale="de-DE", size=TABLET_LANDSCAPE)
    expect(page.get_by_text("keine echte Sitzung")).to_be_visible()
    follow(page, "Sitzungen")
    listed = page.get_by_role("row").filter(has_text="Simuliert")
    expect(listed).to_contain_text("zählt nicht")
    assert_accessible(page)
    listed.get_by_role("link").click()
    expect(page.get_by_text("Sie dürfen ihn als Pflegeperson lesen")).to_be_visible()
    expect(page.get_by_text("Einwilligung")).to_have_count(0)
    press(page, "Text anzeigen")
    expect(page.get_by_role("blockquote")).to_have_text("GRÜẞE")


def test_a_researcher_exports_a_cohort_and_one_session_without_seeing_a_name(open_page, demo):
    page = open_as(open_page, demo, "researcher")
    press(page, "Select all who consented")
    expect(page.get_by_text("Synthetic user")).to_have_count(0)
    page.get_by_label("BCI2000").check()
    assert len(exported_runs(page)) == 12
    expect(page.get_by_text("12 runs were exported")).to_be_visible()
    look(page, "export")

    first = page.get_by_role("checkbox", checked=True).first.element_handle()
    press(page, "Clear the selection")
    first.check()
    page.get_by_label("Sessions", exact=True).select_option(index=1)
    assert len(exported_runs(page)) == 1


def exported_runs(page):
    with page.expect_download() as download:
        press(page, "Export")
    with zipfile.ZipFile(download.value.path()) as archive:
        return [name for name in archive.namelist() if name.endswith(".dat")]


def test_a_researcher_imports_a_file_once_and_is_told_why_another_is_refused(open_page, demo, tmp_path):
    speller = real_data("formats", "bci2000", "P3SpellerS001R01.dat")
    broken = tmp_path / "notes & more.dat"
    broken.write_bytes(b"no recording")
    page = open_as(open_page, demo, "researcher")
    page.get_by_label("Name or code").fill("S001")
    page.get_by_label("Files", exact=True).set_input_files([broken, speller])
    press(page, "Import")
    expect(page.get_by_role("alert")).to_contain_text(broken.name)
    expect(page.get_by_text("Added one run with 120 flashes and 5 selections")).to_be_visible()
    look(page, "import")
    press(page, "Import")
    expect(page.get_by_text("Nothing was added")).to_be_visible()
