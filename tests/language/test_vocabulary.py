import json
from itertools import islice, product
from string import ascii_lowercase

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flashspell.errors import Refusal
from flashspell.language.vocabulary import LIMITS, Entry, Vocabulary


def vocabulary_of(text):
    vocabulary = Vocabulary()
    vocabulary.follow_edit("", text)
    return vocabulary


def test_finished_words_and_sentences_can_be_reviewed_with_the_most_used_first():
    assert vocabulary_of("Call Anna. CALL NOW UNFINISHE").entries() == [
        Entry("call", "word", 2),
        Entry("Anna", "word", 1),
        Entry("call Anna", "phrase", 1),
        Entry("now", "word", 1),
    ]


@given(st.lists(st.text("ab .?\n'1", max_size=14), max_size=6))
def test_only_what_stands_in_the_end_is_learned_whatever_was_typed_and_deleted_on_the_way(texts):
    vocabulary, text = Vocabulary(), ""
    for addition in texts:
        edited = text[: len(text) * 2 // 3] + addition
        vocabulary.follow_edit(text, edited)
        text = edited
    assert vocabulary.to_dict() == vocabulary_of(text).to_dict()


def test_a_forgotten_word_leaves_no_trace_in_what_is_stored():
    vocabulary = vocabulary_of("Tell Zoë the secret. Tell me. ")
    revision = vocabulary.revision
    vocabulary.forget("ZOË")
    assert "zoë" not in json.dumps(vocabulary.to_dict(), ensure_ascii=False).lower()
    assert Entry("tell me", "phrase", 1) in vocabulary.entries()
    assert vocabulary.revision > revision


def test_a_phrase_is_forgotten_without_its_words_and_everything_can_be_erased():
    vocabulary = vocabulary_of("Go away now. ")
    vocabulary.forget("go away now")
    assert [entry.text for entry in vocabulary.entries()] == ["away", "go", "now"]
    assert "go away" not in json.dumps(vocabulary.to_dict())
    vocabulary.clear()
    assert vocabulary.to_dict() == Vocabulary().to_dict()


def test_it_comes_back_from_json_as_it_was():
    vocabulary = vocabulary_of("Die Straße nach Köln. ")
    restored = Vocabulary.from_dict(json.loads(json.dumps(vocabulary.to_dict())))
    assert (restored.to_dict(), restored.entries()) == (vocabulary.to_dict(), vocabulary.entries())
    assert Vocabulary.from_dict(None).entries() == []


@pytest.mark.parametrize("content", [{"version": 2}, {"words": {"a": -1}}, {"words": ["a"]}])
def test_a_document_that_is_damaged_or_too_new_is_refused(content):
    with pytest.raises(Refusal, match="vocabulary cannot be read"):
        Vocabulary.from_dict(content)


def test_at_its_limit_an_old_rare_word_makes_room():
    words = ["".join(letters) for letters in islice(product(ascii_lowercase, repeat=3), LIMITS["word"])]
    vocabulary = Vocabulary.from_dict({"words": dict.fromkeys(words, 1) | {"aaa": 5}})
    vocabulary.follow_edit("", "newcomer ")
    assert set(vocabulary.counts("word")) == {*words, "newcomer"} - {"aab"}


def test_a_very_long_sentence_teaches_the_same_letter_by_letter_as_at_once():
    text = "Please open the window and bring me some water " * 20 + "now. Thank you. "
    at_once, by_letter = Vocabulary(), Vocabulary()
    at_once.follow_edit("", text)
    for length in range(len(text)):
        by_letter.follow_edit(text[:length], text[: length + 1])
    assert by_letter.to_dict() == at_once.to_dict()
    for length in reversed(range(len(text))):
        by_letter.follow_edit(text[: length + 1], text[:length])
    assert by_letter.to_dict() == Vocabulary().to_dict()
