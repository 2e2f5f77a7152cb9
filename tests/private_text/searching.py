"""Looks for a text in everything that is stored."""

import subprocess
import sys
from pathlib import Path

from sqlalchemy import text

# In a process of its own, since closing a file would drop this process's SQLite locks on it.
_SEARCH = """
import pathlib, sys
for path in filter(pathlib.Path.is_file, pathlib.Path(sys.argv[1]).rglob("*")):
    content = path.read_bytes().lower()
    for word in sys.argv[2:]:
        if bytes.fromhex(word).lower() in content:
            print(path.name, bytes.fromhex(word))
"""


def found_in_files(database, *words):
    """Each file of the data folder, or of Postgres's tables, with each word that it holds in any case."""
    folders = [database.data_dir]
    if not database.is_sqlite:
        with database.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.execute(text("CHECKPOINT"))
            root = connection.scalar(text("SHOW data_directory"))
            folders.append(Path(root, connection.scalar(text("SELECT pg_relation_filepath('runs')"))).parent)
    sought = [(word if isinstance(word, bytes) else word.encode()).hex() for word in words]
    searches = ([sys.executable, "-S", "-c", _SEARCH, folder, *sought] for folder in folders)
    return [line for search in searches for line in subprocess.check_output(search, text=True).splitlines()]
