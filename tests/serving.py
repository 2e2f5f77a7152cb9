"""Servers for tests: one in this process, and a real one in a process of its own. Both are on loopback."""

import os
import re
import ssl
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import httpx
import psutil
from starlette.testclient import TestClient

from flashspell.storage.accounts import ROLES, assign_users, create_account, find_account, hash_password
from flashspell.storage.credentials import issue_credential
from flashspell.storage.database import Database
from flashspell.storage.records import new_id
from flashspell.storage.users import create_user, record_consent
from flashspell.web.app import create_app
from flashspell.web.certificates import authority_file
from flashspell.web.config import ServerConfig
from flashspell.web.gate import cookie_name
from flashspell.web.security import CSRF_HEADER

PASSWORD = "a long test password"
CSRF = {CSRF_HEADER: "flashspell"}
password_hash = cache(lambda: hash_password(PASSWORD))


def wait_until(condition, timeout_s=30):
    """Gives the condition's first true value."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still not so after {timeout_s} s"
        time.sleep(0.02)
    return value


def run_command(*arguments, env=None, stdin=None):
    command = [sys.executable, "-m", "flashspell", *map(str, arguments)]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"} | (env or {})
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, input=stdin)


@dataclass(frozen=True)
class Account:
    id: str
    name: str
    secret: str


class _Server:
    """Subclasses have a `database` and an `owner`, who has every role and gets each added user."""

    def add_account(self, *roles, users=(), name=None, kind="login"):
        """`users` are ids. Its password is PASSWORD; `kind` is that of the credential it comes with."""
        name = name or f"account-{new_id()[:8]}"
        with self.database.session() as db:
            account = find_account(db, name) or create_account(db, name, password_hash(), roles)
            assign_users(db, account.id, users)
            return Account(account.id, name, issue_credential(db, account.id, kind, "test")[1])

    def add_user(self, name="Test user", settings=None, consents=()):
        """Gives the user's id."""
        with self.database.session() as db:
            user = create_user(db, name, settings, account_id=self.owner.id)
            for kind in consents:
                record_consent(user, kind, True, self.owner.name, earlier=True)
            return user.id

    def client_as(self, *roles, users=(), kind="login"):
        """The client of a new account, which is its attribute `account`."""
        account = self.add_account(*roles, users=users, kind=kind)
        if kind in ("api", "station"):
            client = self.new_client(headers={"Authorization": f"Bearer {account.secret}"})
        else:
            client = self.new_client(headers=CSRF, cookies={cookie_name(self.port): account.secret})
        client.account = account
        return client

    def _log_owner_in(self):
        self.owner = self.add_account(*ROLES, name="owner")

    @property
    def cookies(self):
        return {cookie_name(self.port): self.owner.secret}


class _Client(TestClient):
    def websocket_connect(self, url, *arguments, **options):
        url = str(self.base_url.copy_with(scheme="ws").join(url))
        return super().websocket_connect(url, *arguments, **options)


class InProcessServer(_Server):
    """`client` is the owner's. All its clients share one event loop, as a real server's do."""

    port = None

    def __init__(self, app, portal):
        self.app, self._portal = app, portal
        self.database, self.journal = app.state.database, app.state.journal

    def new_client(self, base_url="http://localhost", client=("127.0.0.1", 50000), **options):
        """Not logged in, and without the CSRF header."""
        made = _Client(self.app, base_url, client=client, **options)
        made.portal = self._portal
        return made


@contextmanager
def app_in_process(data_dir, database_url=None, *, owner=True, **config):
    app = create_app(ServerConfig(data_dir=data_dir, database_url=database_url, silent=True, **config))
    with TestClient(app) as lifespan:
        server = InProcessServer(app, lifespan.portal)
        if owner:
            server._log_owner_in()
            server.client = server.new_client(headers=CSRF, cookies=server.cookies)
        yield server


class ServerProcess(_Server):
    """`flashspell serve` with further `arguments`. It keeps its port when it is started again."""

    module = "flashspell"

    def __init__(self, data_dir, *arguments, database_url=None, env=None, owner=True, command="serve"):
        self.data_dir, self.port, self.process = Path(data_dir), 0, None
        self.database = Database.open(self.data_dir, database_url)
        self._arguments = [command, *map(str, arguments), "--no-browser", "--data-dir", str(data_dir)]
        self._env = os.environ | {"PYTHONIOENCODING": "utf-8"} | (env or {})
        if command == "serve":
            self._arguments += ["--host", "127.0.0.1"]
        if database_url:
            self._env["FLASHSPELL_DATABASE_URL"] = database_url
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name) / "output.txt"
        self._clients = []
        self.owner = None
        if owner:
            self._log_owner_in()

    @property
    def output(self):
        """What it has printed since its last start, on both streams."""
        return self._log.read_text(encoding="utf-8", errors="replace")

    @property
    def socket_url(self):
        return self.url.replace("http", "ws", 1)

    @property
    def socket_headers(self):
        return {"Cookie": "; ".join(f"{name}={value}" for name, value in self.cookies.items())}

    @property
    def browser_cookies(self):
        """For Playwright's add_cookies."""
        return [{"name": name, "value": value, "url": self.url} for name, value in self.cookies.items()]

    def new_client(self, **options):
        """Not logged in, and without the CSRF header."""
        if self.url.startswith("https") and "verify" not in options:
            options["verify"] = ssl.create_default_context(cafile=authority_file(self.data_dir))
        options.setdefault("verify", False)  # Spares loading the system's certificates for plain HTTP.
        self._clients.append(httpx.Client(base_url=self.url, timeout=60, trust_env=False, **options))
        return self._clients[-1]

    def start(self):
        command = [sys.executable, "-m", self.module, *self._arguments, "--port", str(self.port)]
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=self._env)
        wait_until(lambda: "Ctrl+C" in self.output or self.process.poll() is not None, 120)
        assert self.process.poll() is None, self.output
        self.url = re.search(r"is at (\S+)", self.output)[1]
        self.port = int(self.url.rpartition(":")[2])
        self.client = self.new_client(headers=CSRF, cookies=self.cookies if self.owner else None)
        self.client.get("/api/health").raise_for_status()
        return self

    def kill(self):
        """kill -9, of its workers too."""
        if self.process and self.process.poll() is None:
            workers = psutil.Process(self.process.pid).children(recursive=True)
            for process in (self.process, *workers):
                process.kill()
            self.process.wait()

    def stop(self):
        while self._clients:
            self._clients.pop().close()
        if self.process and self.process.poll() is None:
            self.process.terminate()
            try:
                self.process.wait(30)
            finally:
                self.kill()

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_):
        self.stop()
        self.database.close()
        self._folder.cleanup()
