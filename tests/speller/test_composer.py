from flashspell.keyboard.layout import Key, Layout, Menu
from flashspell.keyboard.message import Message
from flashspell.speller.composer import MAX_MESSAGE_CHARACTERS, MAX_UNDO
from flashspell.speller.events import Effect, Task
from tests.speller.driving import Driver


def written(text):
    return Task("free", message=Message(text, len(text)))


def learned(driver):
    return {entry.text for entry in driver.language.vocabulary.entries()}


def test_free_spelling_has_space_backspace_and_end():
    driver = Driver("classic", end_key="stop").press("H", "I", "Space", "X", "Delete", "U", "End")
    assert (driver.text, driver.finished) == ("hi u", True)
    assert driver.effects == [Effect("finish_message", "hi u")]


def test_end_files_the_message_and_sleeps_and_undo_brings_it_back_after_waking():
    driver = Driver("classic").press("H", "I", "End")
    assert (driver.text, driver.finished, driver.speller.rest) == ("", False, "asleep")
    assert driver.effects == [Effect("finish_message", "hi")]
    assert driver.press("Wake up", "Wake up 2/2", "Menu", "Undo").text == "hi"


def test_a_need_that_calls_for_help_is_spoken_and_leaves_the_message_alone():
    driver = Driver().press("H", "Menu", "Needs", "Suction")
    assert driver.effects == [Effect("speak", "I need suction."), Effect("help", "I need suction.")]
    assert driver.text == "H"
    assert driver.press("Pain").started.board.title == "Pain"
    assert driver.effects[-1] == Effect("help", "I am in pain.")


def test_spacing_and_capitals_are_done_for_the_user():
    driver = Driver().press("H", "I", ".", "S", "O", "Space", "I", "Space", "Space", "A", "am", ".")
    assert driver.text == "Hi. So I am. "


def test_formatting_can_be_switched_off():
    assert Driver(speedups={"auto_format": False}).press("H", "I", ".", "I", "Space").text == "hi.i "


def test_one_undo_takes_back_a_whole_word_and_more_go_further_back():
    driver = Driver().press("T", "Thank", "you")
    assert [driver.text, *(driver.press("Undo").text for _ in range(4))] == [
        "Thank you ",
        "Thank ",
        "T",
        "",
        "",
    ]


def test_a_visit_to_a_menu_does_not_stand_between_undo_and_the_text():
    driver = Driver().press("A", "Menu", "Back", "Undo")
    assert (driver.text, driver.started.menu) == ("", 0)


def test_back_retraces_the_menus_and_a_mark_returns_to_the_letters():
    driver = Driver(task=written("Why ")).press("Menu", "Needs", "Pain", "Back", "Back")
    assert driver.started.board.title == "Menu"
    assert (driver.press("Punctuation", "?").text, driver.started.menu) == ("Why? ", 0)


def test_undo_leaves_a_menu_without_a_back_key_and_a_command_may_follow_text():
    def menu(*keys):
        return Menu(rows=1, columns=len(keys), keys=keys)

    first = menu("a", Key(label="in", action="goto", menu=1), Key(label="b", action="goto", menu=1, text="b"))
    layout = Layout(name="nested", menus=(first, menu("c", Key(label="undo", action="undo"))))
    driver = Driver("classic", keys=layout).press("A", "in", "undo")
    assert (driver.text, driver.started.menu) == ("a", 0)
    assert (driver.press("b").text, driver.started.menu) == ("ab", 1)
    assert (driver.press("undo").text, driver.started.menu) == ("a", 0)


def test_save_empties_the_message_and_recall_adds_it_back():
    driver = Driver(task=written("Call Ann")).press("Menu", "More", "Save")
    assert (driver.text, driver.effects) == ("", [Effect("save", "Call Ann")])
    assert driver.press("Menu", "More", "Save", "A", "Menu", "More", "Recall").text == "A Call Ann"
    assert Driver(task=Task("free", saved_text="Old")).press("Menu", "More", "Recall").text == "Old"


def test_a_new_message_files_the_old_one_and_can_be_undone():
    driver = Driver(task=written("Hello ")).press("Menu", "New message")
    assert (driver.text, driver.effects) == ("", [Effect("finish_message", "Hello")])
    assert driver.press("Undo").text == "Hello "


def test_help_takes_two_selections_and_is_among_the_likeliest_keys_of_its_menu():
    driver = Driver().press("Menu")
    assert driver.chance("Call help") > 1.5 / len(driver.started.prior)
    assert driver.press("Call help").effects == [Effect("help")]


def test_the_message_and_the_needs_are_spoken_and_each_word_only_on_request():
    driver = Driver().press("N", "O", "Space", "Menu", "Speak", "Menu", "Yes")
    assert [effect.text for effect in driver.effects] == ["No", driver.ended[-1].key.text]
    driver = Driver(voice={"each_word": True}).press("T", "Thank", "U", "S", "Space", "Undo")
    assert driver.effects == [Effect("speak_word", "Thank"), Effect("speak_word", "us")]


def test_a_word_is_learned_when_it_is_finished_and_unlearned_when_that_is_undone():
    driver = Driver(task=written("Ask ")).press("Z", "Q")
    assert learned(driver) == set()
    assert learned(driver.press("Space")) == {"zq"}
    assert learned(driver.press("Undo")) == set()
    assert learned(driver.press("Menu", "New message")) == {"zq", "ask zq"}
    assert "Zq" in driver.press("Z").words


def test_learning_can_be_switched_off():
    assert learned(Driver(speedups={"learn_words": False}).press("Z", "Q", "Space")) == set()


def test_a_message_at_its_limit_is_filed_and_a_new_one_begun():
    driver = Driver("classic", task=written("a" * MAX_MESSAGE_CHARACTERS)).press("B")
    assert (driver.text, driver.effects[0].text[-2:]) == ("", "ab")


def test_undo_reaches_back_a_bounded_way_and_then_takes_single_characters():
    driver = Driver().press("T", "Thank", *["Q"] * MAX_UNDO).press(*["Undo"] * MAX_UNDO)
    assert (driver.text, driver.press("Undo").text, driver.press("Undo").text) == ("Thank ", "Thank", "Than")
