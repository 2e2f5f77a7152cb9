import logging

import pytest

from flashspell.speller.settings import CalibrationPlan, Pace, UserSettings
from flashspell.storage.database import Database
from flashspell.storage.journal import Journal
from flashspell.storage.users import create_user, load_settings, save_settings
from tests.calibrated import give_model
from tests.live.virtual import STRENGTH, VirtualRig

BRISK = UserSettings(pace=Pace(pause_s=1), calibration=CalibrationPlan(selections=10))


def spelling_freely(make_rig, *arguments, **options):
    rig = make_rig(*arguments, **options)
    rig.page.send("start", activity="free")
    return rig


def change_settings(rig, **changes):
    """As the route does."""
    with rig.database.session() as db:
        save_settings(db, rig.user_id, load_settings(db, rig.user_id).model_copy(update=changes))
    rig.station.reload_profile()
    rig.step()


@pytest.fixture
def make_rig(tmp_path, caplog):
    """Makes stations for new users, or with `like` a second one for the same user, `after_s` later."""
    with Database.open(tmp_path / "data") as database:
        journal, rigs = Journal(database), []

        def make(settings=BRISK, *, calibrated=True, like=None, trial=False, **options):
            if like:
                assert journal.flush(60)
                user_id = like.user_id
                options["began_s"] = like.began_s + like.time_s + options.pop("after_s", 0)
            else:
                with database.session() as db:
                    user_id = create_user(db, "Test user", settings, trial=trial).id
                if calibrated:
                    give_model(database, user_id, STRENGTH)
            rigs.append(VirtualRig(database, journal, user_id, **options))
            return rigs[-1]

        yield make
        for rig in rigs:
            rig.station.close()
        journal.close()
    assert [record for record in caplog.get_records("call") if record.levelno >= logging.ERROR] == []
