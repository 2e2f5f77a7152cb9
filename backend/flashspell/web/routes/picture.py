"""The picture that is shown as the flash. It is often a face, so it is as private as free text."""

from fastapi import APIRouter, Response
from sqlalchemy import delete

from flashspell.errors import NotFound
from flashspell.formats.pictures import MAX_PICTURE_BYTES, picture_as_png
from flashspell.speller.adjusting import with_changes
from flashspell.storage.tables import PictureRow
from flashspell.storage.users import load_settings, save_settings
from flashspell.web.access import Db
from flashspell.web.file_bodies import BINARY, TAKES_A_FILE, FileBody
from flashspell.web.preferences import PrivateChange, UserReadInPrivate

router = APIRouter(prefix="/api/users/{user_id}/picture", tags=["settings"])

_PNG = "image/png"


@router.get("", response_class=Response, responses={200: {"content": {_PNG: BINARY}}})
def read_picture(user: UserReadInPrivate, db: Db) -> Response:
    picture = db.get(PictureRow, user.id)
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
