"""The layouts that a user can choose from, and the making of their own."""

from fastapi import APIRouter
from pydantic import BaseModel

from flashspell.errors import Refusal
from flashspell.formats.layout_files import read_layout
from flashspell.formats.limits import MAX_TEXT_BYTES
from flashspell.keyboard.catalogue import builtin_layouts, layout_for
from flashspell.keyboard.layout import Layout
from flashspell.keyboard.review import LayoutFlaw, find_flaws
from flashspell.private_text.layouts import OWN_LAYOUT, neutral_name, without_own_words
from flashspell.storage import layouts
from flashspell.storage.users import load_settings
from flashspell.web.access import DATA_ROLES, CurrentAccount, Db, is_only_researcher, require
from flashspell.web.file_bodies import TAKES_A_FILE, FileBody, FileName
from flashspell.web.preferences import AssignedUser, CareChange

router = APIRouter(prefix="/api", tags=["layouts"], dependencies=[require(*DATA_ROLES)])


class LayoutEntry(BaseModel):
    name: str
    own: bool


@router.post("/layouts/reading", max_body_size=MAX_TEXT_BYTES, openapi_extra=TAKES_A_FILE)
def read_layout_file(data: FileBody, filename: FileName = "") -> Layout:
    """The body is a BCI2000 parameter file or a layout as JSON. Nothing is stored."""
    return read_layout(data, filename)


@router.post("/layouts/review", max_body_size=MAX_TEXT_BYTES)
def review_layout(layout: Layout) -> list[LayoutFlaw]:
    """What would leave a user stuck on it. Nothing is stored."""
    return find_flaws(layout)


@router.get("/users/{user_id}/layouts")
def list_layouts(user: AssignedUser, caller: CurrentAccount, db: Db) -> list[LayoutEntry]:
    """Of the user's own, a researcher gets only the one in use, under the name `custom`."""
    own = layouts.own_layout_names(db, user.id)
    if is_only_researcher(caller):
        own = [OWN_LAYOUT] if load_settings(db, user.id).layout in own else []
    return [LayoutEntry(name=name, own=name in own) for name in dict.fromkeys([*own, *builtin_layouts()])]


@router.get("/users/{user_id}/layouts/{name}")
def get_layout(name: str, user: AssignedUser, caller: CurrentAccount, db: Db) -> Layout:
    """A built-in one comes in the user's language. The keys for saved phrases are empty."""
    settings = load_settings(db, user.id)
    if not is_only_researcher(caller):
        return layouts.find_layout(db, user.id, name, settings.language)
    if name == OWN_LAYOUT == neutral_name(settings.layout):
        return without_own_words(layouts.find_layout(db, user.id, settings.layout, settings.language), ())
    return layout_for(name, settings.language)


@router.post("/users/{user_id}/layouts", status_code=201, max_body_size=MAX_TEXT_BYTES)
def add_layout(layout: Layout, change: CareChange) -> Layout:
    stored = layouts.add_layout(change.db, change.user.id, layout)
    change.commit("layout_saved")
    return stored


@router.put("/users/{user_id}/layouts/{name}", max_body_size=MAX_TEXT_BYTES)
def replace_layout(name: str, layout: Layout, change: CareChange) -> Layout:
    """It may get a new name. The layout in use must stay usable with the user's settings."""
    layouts.remove_layout(change.db, change.user.id, name)
    stored = layouts.add_layout(change.db, change.user.id, layout)
    settings = load_settings(change.db, change.user.id)
    if settings.layout == name:
        change.use_settings(settings.model_copy(update={"layout": stored.name}))
    change.commit("layout_saved")
    return stored


@router.delete("/users/{user_id}/layouts/{name}", status_code=204)
def delete_layout(name: str, change: CareChange) -> None:
    if load_settings(change.db, change.user.id).layout == name:
        raise Refusal("this layout is in use; choose another one first", code="layout_in_use")
    layouts.remove_layout(change.db, change.user.id, name)
    change.commit("layout_deleted")
