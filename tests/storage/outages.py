"""Ways to make SQLite and the disk fail."""

import sqlite3
from contextlib import closing, contextmanager

import pytest


@contextmanager
def locked(database):
    with closing(sqlite3.connect(database.place, timeout=30)) as other:
        other.execute("BEGIN EXCLUSIVE")
        yield


@contextmanager
def files_limited_to(size):
    """A write past the size fails half way, as it does on a full disk."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
