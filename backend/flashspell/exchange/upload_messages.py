"""What a home station and a clinic server say to each other."""

import base64
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, field_validator

from flashspell.clinic.figures import RunSummary
from flashspell.errors import Refusal
from flashspell.storage.records import (
    CallNoted,
    CutOffNoted,
    EegBlock,
    FlashesShown,
    RunEnded,
    RunStarted,
    SelectionMade,
    SessionEnded,
    SessionStarted,
)
from flashspell.storage.users import MAX_NAME, ConsentKind

UPLOAD_PATH = "/api/uploads"
MAX_UPLOAD_BYTES = 16 * 2**20
MAX_RECORDS = 1000
# 2: the scope of a consent, calls, and the settings that came with them.
CLINIC_VERSION = 2
_CODE_PREFIX = "flashspell-link-1:"

UploadedRecord = (
    SessionStarted
    | RunStarted
    | EegBlock
    | FlashesShown
    | SelectionMade
    | RunEnded
    | SessionEnded
    | CallNoted
    | CutOffNoted
)


class UploadedConsent(BaseModel):
    given: bool
    by: str = Field(max_length=200)
    at: AwareDatetime
    since: AwareDatetime | None = None


class UploadedUser(BaseModel):
    """`id` is the user's id on the station."""

    id: str = Field(min_length=32, max_length=64)
    name: str = Field(min_length=1, max_length=MAX_NAME)
    consents: dict[ConsentKind, UploadedConsent]
    synthetic: bool = False


class Upload(BaseModel):
    """Stored whole or not at all, and safe to send again. `summary` belongs to the run that ends in it.

    Without records it brings the user's consents up to date; without a user it only tries the token.
    """

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    version: Literal[1] = 1
    user: UploadedUser | None = None
    records: list[Annotated[UploadedRecord, Field(discriminator="kind")]] = Field([], max_length=MAX_RECORDS)
    summary: RunSummary | None = None


class UploadReceipt(BaseModel):
    """After an upload that starts a run: the last of each part that the clinic has of it, or -1.

    `version` says what the clinic understands. Release 0.1.0 does not send it.
    """

    version: int = 1
    last_block: int = -1
    last_flash: int = -1
    last_selection: int = -1
    takes_free_spelling: bool = False


class LinkCode(BaseModel):
    """All that a station needs, as one text to paste. `certificate` is the clinic's own authority, in PEM."""

    url: str = Field(max_length=300)
    token: str = Field(pattern=r"^[\x21-\x7e]{1,200}$")
    certificate: str | None = None

    @field_validator("url")
    @classmethod
    def _is_https(cls, url: str) -> str:
        parts = urlsplit(url)
        if parts.scheme != "https" or not parts.hostname or parts.username or parts.query or parts.port == 0:
            raise ValueError("a clinic's address is https:// and a host name")
        return url.rstrip("/")

    def as_text(self) -> str:
        return _CODE_PREFIX + base64.urlsafe_b64encode(self.model_dump_json().encode()).decode()

    @classmethod
    def from_text(cls, text: str) -> Self:
        """Mail programs break long lines, so white space is ignored."""
        code = "".join(text.split()).strip("\"'").removeprefix(_CODE_PREFIX)
        try:
            return cls.model_validate_json(base64.urlsafe_b64decode(code + "=="))
        except ValueError:
            raise Refusal("this is not a whole link code; copy it again", code="bad_link_code") from None
