from sqlalchemy import select, text

from flashspell.storage.database import Database
from flashspell.storage.schema import migrate
from flashspell.storage.tables import UserRow
from flashspell.storage.users import create_user

_OLD_USER = text(
    "INSERT INTO users (id, name, pseudonym, settings, consents, synthetic, trial, created_at) "
    "VALUES (:id, :id, :id, '{}', '{}', false, false, '2024-01-01 00:00:00')"
)


def test_users_of_the_first_release_and_new_ones_get_shifts_that_do_not_follow_from_their_ids(tmp_path):
    shifts = []
    for folder in (tmp_path / "one", tmp_path / "two"):
        folder.mkdir()
        with Database.of_file(folder / "flashspell.sqlite") as old, old.engine.begin() as connection:
            migrate(connection, "0001")
            connection.execute(_OLD_USER, [{"id": f"a{number}"} for number in range(8)])
        with Database.open(folder) as database, database.session() as db:
            for number in range(8):
                create_user(db, "New", user_id=f"b{number}")
            shifts.append(db.scalars(select(UserRow.date_shift_days).order_by(UserRow.id)).all())
    one, two = shifts
    assert (one[:8] != two[:8], one[8:] != two[8:]) == (True, True)
    assert all(1 <= days <= 365 for days in one + two)
