import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from flashspell.errors import NotFound, Refusal
from flashspell.exchange.apart import run_apart
from flashspell.storage.database import Database
from flashspell.storage.users import create_user, get_user
from tests.serving import wait_until


@pytest.fixture(autouse=True)
def work_can_be_imported(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]), prepend=os.pathsep)


def name_and_then_refuse(database, user_id):
    print("A library's chatter")
    with database.session() as db:
        yield get_user(db, user_id).name
    raise NotFound("there is no more", code="no_more")


def work_for_ever(database):
    yield os.getpid()
    time.sleep(600)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_work_reads_the_same_database_and_its_refusal_comes_back_as_it_was(database):
    with database.session() as db:
        user_id = create_user(db, "Test user").id
    answers = run_apart(name_and_then_refuse, database, user_id)
    assert next(answers) == "Test user"
    with pytest.raises(NotFound, match="there is no more") as raised:
        next(answers)
    assert raised.value.code == "no_more"


def test_work_that_is_killed_is_refused_with_the_likely_cause(tmp_path):
    answers = run_apart(work_for_ever, Database(tmp_path))
    psutil.Process(next(answers)).kill()
    with pytest.raises(Refusal, match="want of memory"):
        next(answers)


def test_work_ends_when_nobody_waits_for_it_any_more(tmp_path):
    answers = run_apart(work_for_ever, Database(tmp_path))
    pid = next(answers)
    answers.close()
    assert has_ended(pid)


def test_work_does_not_outlive_a_server_that_is_killed(tmp_path):
    server = (
        f"from {__name__} import *\n"
        f"for pid in run_apart(work_for_ever, Database(Path({str(tmp_path)!r}))): print(pid, flush=True)"
    )
    with subprocess.Popen([sys.executable, "-c", server], stdout=subprocess.PIPE) as process:
        pid = int(process.stdout.readline())
        assert not has_ended(pid)
        process.kill()
    wait_until(lambda: has_ended(pid))
