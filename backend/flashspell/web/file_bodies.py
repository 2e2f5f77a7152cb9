"""Requests whose body is a file."""

import re
import shutil
from pathlib import Path, PureWindowsPath
from typing import Annotated

from fastapi import Depends, Query, Request
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from flashspell.errors import Refusal, TooLarge
from flashspell.web.access import CurrentAccount

BINARY = {"schema": {"type": "string", "format": "binary"}}
TAKES_A_FILE = {"requestBody": {"required": True, "content": {"application/octet-stream": BINARY}}}

_DEVICE = re.compile(r"(con|prn|aux|nul|com\w|lpt\w) *(\.|$)", re.IGNORECASE)


async def _whole_body(request: Request, _: CurrentAccount) -> bytes:
    return await request.body()


# Name it before a Change, so that the user's row is not locked while the file arrives.
FileBody = Annotated[bytes, Depends(_whole_body)]
FileName = Annotated[str, Query(max_length=255)]


async def save_body(request: Request, folder: Path, filename: str) -> Path:
    """For a file that is too large to hold in memory."""
    path = folder / _plain_name(filename)
    room = shutil.disk_usage(folder).free / 3  # It is stored once more, and spelling must go on.
    try:
        with path.open("wb") as file:
            async for chunk in request.stream():
                if file.tell() + len(chunk) > room:
                    raise TooLarge("there is too little room on the server's disk for this file")
                await run_in_threadpool(file.write, chunk)
    except ClientDisconnect:
        raise Refusal("the upload was broken off") from None
    return path


def _plain_name(filename: str) -> str:
    """The name appears in messages. The underscore keeps Windows from seeing a device such as CON."""
    name = re.sub(r"[^\w.+() -]", "_", PureWindowsPath(filename).name)[-60:].strip(". ") or "recording"
    return f"_{name}" if _DEVICE.match(name) else name
