"""The picture that is shown as the flash. It is often a face, so it is as private as free text."""

from typing import Annotated

from fastapi import APIRouter, Response
from sqlalchemy import delete

from flashspell.errors import NotFound
from flashspell.formats.pictures import MAX_PICTURE_BYTES, picture_as_png
from flashspell.private_text.consent import NEVER
from flashspell.speller.adjusting import with_changes
from flashspell.storage.tables import PictureRow, UserRow
from flashspell.storage.users import load_settings, save_settings
from flashspell.web.access import CurrentAccount, Db, audit, may_read_since, user_for
from flashspell.web.file_bodies import BINARY, TAKES_A_FILE, FileBody
from flashspell.web.preferences import PrivateChange
from flashspell.web.problems import Forbidden

router = APIRouter(prefix="/api/users/{user_id}/picture", tags=["settings"])

_PNG = "image/png"


@router.get("", response_class=Response, responses={200: {"content": {_PNG: BINARY}}})
def read_picture(
    user: Annotated[UserRow, user_for("caregiver", "clinician")], caller: CurrentAccount, db: Db
) -> Response:
    """A clinician needs a consent that covers the time at which it was set. No researcher sees it."""
    picture, since = db.get(PictureRow, user.id), may_read_since(caller, user)
    if since == NEVER or (picture and picture.updated_at < since):
        raise Forbidden("no recorded consent covers this user's picture", code="no_consent")
    if not caller.has_role("caregiver"):
        audit(db, caller, "free_text_read", user.id)
    if picture is None:
        raise NotFound("the user has no picture")
    return Response(picture.content, media_type=picture.media_type)


@router.put("", status_code=204, max_body_size=MAX_PICTURE_BYTES, openapi_extra=TAKES_A_FILE)
def replace_picture(data: FileBody, change: PrivateChange) -> None:
    """The body is a PNG, JPEG or WebP file of at most 5 MB and 25 million pixels."""
    change.db.merge(PictureRow(user_id=change.user.id, media_type=_PNG, content=picture_as_png(data)))
    change.commit("picture_changed")


@router.delete("", status_code=204)
def delete_picture(change: PrivateChange) -> None:
    """If it was the flash, white on grey takes its place."""
    db, user_id = change.db, change.user.id
    db.execute(delete(PictureRow).filter_by(user_id=user_id))
    settings = load_settings(db, user_id)
    if settings.display.flash_style == "picture":
        save_settings(db, user_id, with_changes(settings, {"display": {"flash_style": "white-on-grey"}}))
    change.commit("picture_deleted")
