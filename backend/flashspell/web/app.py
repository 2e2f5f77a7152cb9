"""Puts the server together."""

import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import APIRouter, FastAPI
from starlette.concurrency import run_in_threadpool

from flashspell import __version__
from flashspell.clinic.summaries import catch_up, summarise_run
from flashspell.exchange.uploading import UPLOAD_EVERY_S, upload_in_background
from flashspell.live.call_board import CallBoard
from flashspell.live.stations import Stations
from flashspell.storage.credentials import remove_expired
from flashspell.storage.database import Database
from flashspell.storage.erasure import clear_scratch
from flashspell.storage.journal import Journal, RunEndedCallback
from flashspell.storage.retention import remove_old_eeg
from flashspell.web.config import PAGES_DIR, ServerConfig
from flashspell.web.gate import Gate
from flashspell.web.jobs import Job, JobRunner
from flashspell.web.last_known import LastKnown
from flashspell.web.openapi import document_with_sockets
from flashspell.web.problems import Problem, answer_errors_as_problems
from flashspell.web.routes import (
    accounts,
    calls,
    exchange,
    health,
    history,
    home_stations,
    layouts,
    live,
    login,
    notes,
    oversight,
    own_account,
    pairing,
    phrases,
    picture,
    settings,
    users,
    writing,
)
from flashspell.web.security import SecurityMiddleware

MAX_BODY_BYTES = 1 << 20  # A route that takes files declares its own max_body_size.

ROUTERS: list[APIRouter] = [
    health.router,
    login.router,
    live.router,
    calls.router,
    own_account.router,
    pairing.router,
    accounts.router,
    oversight.router,
    users.router,
    settings.router,
    layouts.router,
    picture.router,
    phrases.router,
    writing.router,
    exchange.router,
    home_stations.router,
    history.router,
    notes.router,
]
ON_RUN_ENDED: list[RunEndedCallback] = [
    summarise_run,
]
JOBS: list[Job] = [
    Job(catch_up, 120),
    Job(remove_old_eeg, 3600),
    Job(remove_expired, 3600),
    Job(clear_scratch, 3600),
    Job(upload_in_background, UPLOAD_EVERY_S),
]


def create_app(config: ServerConfig) -> FastAPI:
    """Opens the database now, and closes it when the app's lifespan ends."""
    app = create_routes()
    app.add_middleware(SecurityMiddleware, config=config)
    _serve_pages(app)
    database = Database.open(config.data_dir, config.database_url)
    app.state.config = config
    app.state.database = database
    app.state.journal = Journal(database, ON_RUN_ENDED)
    app.state.stations = Stations(database, app.state.journal)
    app.state.call_board = CallBoard(app.state.stations, silent=config.silent)
    app.state.gate = Gate(database, config)
    app.state.known_users = LastKnown(database, remember=config.live_spelling)
    return app


def create_routes() -> FastAPI:
    """The API alone, which is enough to describe it."""
    app = FastAPI(
        title="Flashspell",
        version=__version__,
        docs_url=None,  # Both pages would load their scripts from another site.
        redoc_url=None,
        lifespan=_lifespan,
        responses={"default": {"model": Problem, "description": "Refused"}},
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    for router in ROUTERS:
        app.include_router(router, max_body_size=MAX_BODY_BYTES)
    answer_errors_as_problems(app)
    document_with_sockets(app)
    return app


def _serve_pages(app: FastAPI) -> None:
    # Windows takes these from its registry, where they are often missing or wrong.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    mimetypes.add_type("image/svg+xml", ".svg")
    mimetypes.add_type("application/manifest+json", ".webmanifest")
    if PAGES_DIR.is_dir():
        app.frontend("/", directory=PAGES_DIR, fallback=None)


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    await run_in_threadpool(app.state.journal.flush, 2)  # A crashed server may have left records.
    jobs = JobRunner(app.state.database, JOBS)
    if app.state.config.live_spelling:
        app.state.stations.start()
    try:
        yield
    finally:
        await run_in_threadpool(app.state.call_board.close)
        await run_in_threadpool(app.state.stations.close)
        for part in (jobs, app.state.journal, app.state.gate, app.state.known_users, app.state.database):
            await run_in_threadpool(part.close)
