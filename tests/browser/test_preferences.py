from pathlib import Path

import pytest
from playwright.sync_api import expect

from flashspell.language.vocabulary import Vocabulary
from flashspell.storage.apply import apply_records
from flashspell.storage.documents import VOCABULARY
from flashspell.storage.records import DocumentSaved, MessageKept, ModelSaved, new_id
from tests.browser.harness import TABLET_LANDSCAPE, TABLET_PORTRAIT, assert_accessible, screenshot
from tests.formats.test_layout_files import NESTED
from tests.formats.test_pictures import picture_file
from tests.serving import wait_until

MESSAGE = "Please ring <b>Zorblat</b> tomorrow."
FIRST_KEYS_COLOUR = """() => {
  const canvas = document.querySelector(".prefs-preview canvas");
  const frame = canvas.getBoundingClientRect();
  const key = document.querySelector(".prefs-preview li").getBoundingClientRect();
  const [x, y] = [key.x - frame.x + key.width / 2, key.y - frame.y + key.height / 2];
  return [...canvas.getContext("2d").getImageData(x, y, 1, 1).data.slice(0, 3)];
}"""


def look(page, name):
    assert_accessible(page)
    assert "preferences." not in page.locator("main").inner_text(), "a text is missing"
    screenshot(page, f"preferences-{name}")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).last.click()


def go_to(page, section):
    page.get_by_role("link", name=section, exact=True).click()


def choose_file(page, button, name, content):
    with page.expect_file_chooser() as chooser:
        press(page, button)
    chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


@pytest.fixture
def user_id(shared_server):
    user_id, vocabulary = shared_server.add_user(f"Tëst {new_id()[:4]}"), Vocabulary()
    vocabulary.follow_edit("", "ring Zorblat tomorrow. ")
    fitted = {"user_id": user_id, "simulated": False, "basis": "software", "delay_ms": None, "run_ids": ()}
    records = [
        MessageKept(message_id=new_id(), user_id=user_id, text=MESSAGE, saved=True),
        DocumentSaved(user_id=user_id, name=VOCABULARY, content=vocabulary.to_dict()),
        ModelSaved(model_id=new_id(), reason="calibration", model={"expected_accuracy": 0.94}, **fitted),
        ModelSaved(model_id=new_id(), reason="adaptation", model={"expected_accuracy": 0.81}, **fitted),
    ]
    with shared_server.database.session() as db:
        apply_records(db, records)
    return user_id


@pytest.fixture
def stored(shared_server, user_id):
    return lambda part: shared_server.client.get(f"/api/users/{user_id}/{part}").json()


def test_a_caregiver_fits_the_display_and_looks_after_the_users_words(
    shared_server, open_page, user_id, stored
):
    page = open_page(shared_server, f"#/users/{user_id}/preferences", size=TABLET_PORTRAIT, touch=True)
    page.get_by_label("Few large keys").check()
    page.get_by_label("High").check()
    press(page, "Pause before each key: more")
    press(page, "Pause before each key: more")
    page.get_by_label("Speak each word").check()
    settings = wait_until(lambda: (now := stored("settings")["settings"])["voice"]["each_word"] and now)
    assert (settings["layout"], settings["display"]["contrast"], settings["pace"]["pause_s"]) == (
        "few-keys",
        "high",
        4.5,
    )

    choose_file(page, "Choose a picture", "face.png", b"<svg/>")
    expect(page.get_by_role("alert")).to_contain_text("not a whole PNG")
    # The first is over the server's limit of pixels, so it passes only if the browser shrinks it.
    for size, colour in (((6000, 4500), [255, 0, 0]), ((40, 40), [0, 0, 255])):
        choose_file(
            page, "Choose a picture", "face.png", picture_file(size=size, mode="P", colour=tuple(colour))
        )
        wait_until(lambda colour=colour: page.evaluate(FIRST_KEYS_COLOUR) == colour)
    look(page, "everyday")

    go_to(page, "Messages")
    expect(page.get_by_text(MESSAGE)).to_be_visible()
    with page.expect_download() as download:
        press(page, "Download all")
    assert MESSAGE in Path(download.value.path()).read_text(encoding="utf-8")
    press(page, "Make a phrase")
    expect(page.get_by_text("Now a phrase")).to_be_visible()
    look(page, "messages")

    go_to(page, "Phrases")
    choose_file(
        page, "Add from a file", "list.csv", "Nr;Phrase\r\n1;Grüße\r\n2;Tea, please\r\n".encode("cp1252")
    )
    press(page, "To the top: Tea, please")
    expect(page.get_by_label("Phrase 1")).to_have_value("Tea, please")
    assert stored("phrases")["phrases"] == ["Tea, please", MESSAGE, "Grüße"]
    look(page, "phrases")

    go_to(page, "Learned words")
    press(page, "Delete: Zorblat")
    press(page, "Delete")
    expect(page.get_by_text("Zorblat")).to_have_count(0)
    assert {entry["text"] for entry in stored("vocabulary")} == {"ring", "tomorrow"}
    look(page, "words")

    go_to(page, "Calibrations")
    earlier = page.get_by_role("listitem").filter(has_text="94%")
    earlier.get_by_role("button").click()
    press(page, "Use")
    expect(earlier).to_contain_text("In use")
    look(page, "models")

    go_to(page, "Consent")
    press(page, "Record a yes")
    expect(page.get_by_text("Recorded by owner")).to_be_visible()
    assert shared_server.client.get(f"/api/users/{user_id}").json()["consents"]["upload"]["given"]
    press(page, "Record a yes")
    expect(page.get_by_text("Recorded by owner")).to_have_count(2)
    press(page, "Record a yes")
    expect(page.get_by_label("Only new messages")).to_be_checked()
    look(page, "consent-scope")
    press(page, "Record a yes")
    expect(page.get_by_text("Covers only messages begun after")).to_be_visible()
    look(page, "consent")
    press(page, "Change what it covers")
    page.get_by_label("Earlier messages too").check()
    press(page, "Record a yes")
    expect(page.get_by_text("Covers new and earlier messages")).to_be_visible()

    go_to(page, "Messages")
    press(page, f"Delete: {MESSAGE}")
    expect(page.get_by_role("dialog")).to_contain_text("The clinic’s copy")
    look(page, "deletion")
    press(page, "Delete")
    expect(page.get_by_text("No messages here")).to_be_visible()
    assert (stored("phrases")["phrases"], stored("vocabulary")) == (["Tea, please", "Grüße"], [])

    go_to(page, "Research settings")
    page.get_by_label("Publish those of free spelling too").check()
    expect(page.get_by_text("can then read everything that the person types")).to_be_in_viewport()
    page.get_by_label("After End").select_option("stop")
    look(page, "markers")
    press(page, "Save")
    assert wait_until(lambda: (now := stored("settings")["settings"])["end_key"] == "stop" and now)[
        "publish_free_spelling"
    ]


def test_a_bci2000_matrix_is_imported_edited_and_used(shared_server, open_page, user_id, stored):
    page = open_page(shared_server, f"#/users/{user_id}/preferences/layouts", size=TABLET_LANDSCAPE)
    choose_file(page, "Open a file", "Menus.prm", NESTED.encode())
    expect(page.get_by_text("No key calls for help")).to_be_visible()
    press(page, "Columns: more")
    press(page, "Row 1, column 3: empty")
    page.get_by_label("Shown on the key").press_sequentially("Help")
    page.get_by_label("What it does").select_option("help")
    page.get_by_label("Reason for the call").press_sequentially("I need suction")
    look(page, "help-key")
    expect(page.get_by_text("No key calls for help")).to_have_count(0)
    press(page, "Add a menu")
    press(page, "Row 3, column 3: Back")
    page.get_by_label("What it does").select_option("nothing")
    page.get_by_label("Menu to edit").select_option("0")
    press(page, "Row 2, column 3: empty")
    page.get_by_label("What it does").select_option("goto")
    expect(page.get_by_text("“3. Menu without a title” has no way back")).to_be_visible()
    look(page, "editor")
    press(page, "Undo")
    go_to(page, "Everyday")
    go_to(page, "Layouts")
    press(page, "Save")
    press(page, "Use: Menus")
    expect(page.get_by_role("listitem").first).to_contain_text("In use")
    look(page, "layouts")
    first, second, _ = stored("layouts/Menus")["menus"]
    assert [(key["label"], key["action"], key["text"]) for key in first["keys"][2::3]] == [
        ("Help", "help", "I need suction"),
        ("", "nothing", ""),
    ]
    assert second["keys"][0]["label"] == "Grüße"
    assert first["keys"][2]["spoken"]

    def answer_warning(button):
        expect(page.get_by_role("dialog")).to_contain_text("cannot call for help")
        press(page, button)
        expect(page.get_by_role("dialog")).to_have_count(0)

    press(page, "Use: Letters and digits")
    expect(page.get_by_role("dialog")).to_be_visible()
    look(page, "no-help")
    answer_warning("Cancel")
    press(page, "Edit: Menus")
    press(page, "Row 1, column 3: Help")
    page.get_by_label("What it does").select_option("space")
    press(page, "Save")
    answer_warning("Cancel")
    assert stored("layouts/Menus")["menus"][0] == first
    press(page, "Save")
    answer_warning("Use it without a help key")
    press(page, "Use: Classic")
    go_to(page, "Everyday")
    expect(page.get_by_label("Classic")).to_be_checked()
    page.get_by_label("Menus").click()
    answer_warning("Cancel")
    expect(page.get_by_label("Classic")).to_be_checked()
    go_to(page, "Research settings")
    page.get_by_label("Layout", exact=True).select_option("farwell")
    press(page, "Save")
    answer_warning("Cancel")
    assert stored("settings")["settings"]["layout"] == "classic"


def test_a_clinician_and_a_researcher_set_the_method_in_german_and_see_nothing_private(
    shared_server, open_page, user_id, stored
):
    cookies = dict(shared_server.client_as("researcher", users=[user_id]).cookies)
    page = open_page(
        shared_server, f"#/users/{user_id}/preferences/research", cookies=cookies, locale="de-DE"
    )
    expect(page.get_by_role("option", name="farwell-1988")).to_be_disabled()
    expect(page.get_by_role("option", name="townsend-2010")).to_be_enabled()
    expect(page.get_by_label("Tastenfeld", exact=True)).to_be_disabled()
    expect(page.get_by_label("Marker über LSL senden")).to_be_disabled()
    expect(page.get_by_role("heading", level=1)).not_to_contain_text("Tëst")
    look(page, "researcher")
    go_to(page, "Alltag")
    expect(page.get_by_text("In der Forschung legen Sie die Methode fest")).to_be_visible()
    expect(page.get_by_role("radio", disabled=False)).to_have_count(0)
    look(page, "researcher-everyday")

    cookies = dict(shared_server.client_as("clinician", users=[user_id]).cookies)
    page = open_page(
        shared_server, f"#/users/{user_id}/preferences/research", cookies=cookies, locale="de-DE"
    )
    page.get_by_label("Vorlage").select_option("farwell-1988")
    press(page, "Vorlage anwenden")
    press(page, "Ohne Hilfe-Taste verwenden")
    expect(page.get_by_label("Paradigma")).to_have_value("rows-then-columns")
    page.get_by_label("Vorlage").select_option("townsend-2010")
    press(page, "Vorlage anwenden")
    expect(page.get_by_label("Auch die des freien Schreibens senden")).to_be_disabled()
    expect(page.get_by_label("Paradigma")).to_have_value("checkerboard")
    page.get_by_label("Paradigma").select_option("combinatorial")
    page.get_by_label("Sequenzen je Auswahl").fill("2.5")
    page.get_by_label("Kanäle", exact=True).fill("Cz Pz")
    press(page, "Speichern")
    expect(page.get_by_role("alert")).to_contain_text("only the checkerboard has half sequences")
    look(page, "research")
    page.get_by_label("Paradigma").select_option("checkerboard")
    press(page, "Speichern")
    expect(page.get_by_text("townsend-2010, mit Änderungen")).to_be_visible()
    settings = stored("settings")["settings"]
    assert (settings["pace"]["sequences"], settings["decoding"]["channels"]) == (2.5, ["Cz", "Pz"])
    go_to(page, "Nachrichten")
    expect(page.get_by_text("Das ist privat")).to_be_visible()
