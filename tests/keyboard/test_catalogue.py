import string

import pytest
from pydantic import ValidationError

from flashspell.errors import NotFound, Refusal
from flashspell.keyboard.catalogue import (
    builtin_layouts,
    cells_for_text,
    layout_for,
    load_layout,
    text_of_cells,
    with_urgent_needs,
)
from flashspell.keyboard.layout import Action, Key, Layout, Menu

OWN_LETTERS = {"en": "", "de": "äöüß", "es": "áéíñóúü", "fr": "àâæçéèêëîïôœùûüÿ"}
EVERYDAY = [(name, language) for name in ("fast", "classic", "few-keys") for language in OWN_LETTERS]


def reachable_menus(layout):
    found = [0]
    for index in found:
        found += {key.menu for key in layout.menus[index].keys if key.menu is not None} - set(found)
    return [layout.menus[index] for index in found]


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("farwell", (6, 6)),
        ("letters-digits", (6, 6)),
        ("german", (7, 7)),
        ("keyboard-72", (9, 8)),
        ("fast", (6, 6)),
        ("classic", (6, 6)),
    ],
)
def test_a_layout_has_its_published_size_and_the_whole_alphabet(name, shape):
    menu = load_layout(name).menus[0]
    assert (menu.rows, menu.columns) == shape
    assert len(set(cells_for_text(menu, string.ascii_lowercase + " "))) == 27


def test_keys_stand_where_the_papers_say():
    farwell = load_layout("farwell").menus[0]
    assert [key.label for key in farwell.keys[18:24]] == ["D", "J", "P", "V", "FLN", "SPAC"]
    assert cells_for_text(load_layout("keyboard-72").menus[0], "W") == (2 * 8 + 6,)
    free = load_layout("letters-digits-free").menus[0]
    replaced = cells_for_text(load_layout("letters-digits").menus[0], "15_")
    assert [free.keys[cell].action for cell in replaced] == [Action.BACKSPACE, Action.SPACE, Action.END]


@pytest.mark.parametrize(("name", "language"), EVERYDAY)
def test_every_letter_digit_and_vital_command_can_be_reached(name, language):
    layout = layout_for(name, language)
    keys = [key for menu in reachable_menus(layout) for key in menu.keys]
    assert layout.language == language
    assert set(string.ascii_lowercase + string.digits + OWN_LETTERS[language]) <= {key.text for key in keys}
    assert {"help", "speak", "save", "recall", "pause", "sleep", "end", "undo"} <= {
        key.action for key in keys
    }
    assert any(key.action is Action.PHRASE and not key.text for key in keys)


@pytest.mark.parametrize("language", OWN_LETTERS)
def test_every_menu_can_be_reached_and_left(language):
    for name in builtin_layouts():
        layout = layout_for(name, language)
        assert layout.name == name
        assert len(reachable_menus(layout)) == len(layout.menus)
        assert all(menu.keys[-1].action is Action.BACK for menu in layout.menus[1:])
        assert sum(key.action is Action.WORD for key in layout.menus[0].keys) == (6 if name == "fast" else 0)


def test_a_language_without_a_variant_gets_the_layout_itself():
    assert layout_for("fast", "nl") == load_layout("fast")
    with pytest.raises(NotFound, match="built-in ones are classic"):
        layout_for("qwerty", "en")


def test_text_and_cells_convert_both_ways_whatever_the_case_or_form():
    menu = load_layout("german").menus[0]
    assert text_of_cells(menu, cells_for_text(menu, "Gru\u0308ß dich")) == "GRÜß DICH"
    assert text_of_cells(menu, [0, 48]) == "A<End>"
    with pytest.raises(Refusal, match="no key for 'é'"):
        cells_for_text(menu, "café")


@pytest.mark.parametrize("key", [{"action": "goto"}, {"action": "goto", "menu": 1}, {"text": "a", "menu": 1}])
def test_a_key_that_leads_nowhere_is_refused(key):
    menu = {"rows": 1, "columns": 2, "keys": ["b", {"label": "Lost", **key}]}
    with pytest.raises(ValidationError, match="'Lost' leads to a menu that does not exist"):
        Layout.model_validate({"name": "mine", "menus": [menu]})


@pytest.mark.parametrize(("name", "language"), EVERYDAY)
def test_breathing_suction_and_pain_call_for_help_and_say_why(name, language):
    keys = [key for menu in reachable_menus(layout_for(name, language)) for key in menu.keys]
    reasons = {key.text for key in keys if key.action is Action.HELP and key.spoken}
    assert len(reasons) == 3
    assert not any(key.text in reasons for key in keys if key.action is not Action.HELP)


def test_an_own_layout_that_only_spoke_an_urgent_need_calls_for_help_with_it():
    needs = [Key(label="", action="phrase", text=text, spoken=True) for text in ("Bitte absaugen.", "Danke.")]
    layout = Layout(name="own", menus=(Menu(rows=1, columns=2, keys=needs),))
    assert [key.action for key in with_urgent_needs(layout).menus[0].keys] == ["help", "phrase"]
