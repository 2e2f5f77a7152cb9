from flashspell.private_text import places
from flashspell.storage import location
from flashspell.storage.reserve import RESERVE_FILE
from flashspell.storage.tables import UserRow


def test_every_column_is_classed_once_as_able_or_unable_to_hold_private_text():
    classed = {
        table: sorted([*columns.split(), *places.WITH_PRIVATE_TEXT.get(table, ())])
        for table, columns in places.WITHOUT_PRIVATE_TEXT.items()
    }
    assert classed == {name: sorted(table.columns.keys()) for name, table in UserRow.metadata.tables.items()}


def test_a_table_with_private_text_is_wiped_unless_it_is_one_of_the_known_exceptions():
    assert set(places.WITH_PRIVATE_TEXT) - set(places.WIPED_FOR_A_MESSAGE) == {
        "eeg_blocks",
        "layouts",
        "notes",
    }


def test_every_folder_of_the_data_folder_is_accounted_for():
    folders = {value for name, value in vars(location).items() if name.endswith("_FOLDER")}
    assert set(places.FILES) == {*folders, RESERVE_FILE}
