"""What may leave this machine, and in what form."""

from dataclasses import replace

from flashspell.formats.description import RunDescription
from flashspell.private_text.consent import covers_everything
from flashspell.private_text.layouts import without_own_words
from flashspell.private_text.pseudonyms import date_shift, without_names
from flashspell.storage.tables import UserRow
from flashspell.storage.users import has_consent, has_refused


def may_export(user: UserRow, source: str) -> bool:
    """What was recorded here needs consent. Files and simulations go unless the user has refused."""
    return has_consent(user, "research") or (source != "live" and not has_refused(user, "research"))


def within_consent(run: RunDescription, user: UserRow) -> RunDescription:
    """The run without what tells of earlier writing, unless the consent covers that too.

    That is the saved phrases on its layout, and the priors of free spelling, which follow the learnt words.
    """
    if covers_everything(user):
        return run
    selections = run.selections
    if run.details.mode == "free":
        selections = tuple(replace(selection, prior=None) for selection in selections)
    layout = without_own_words(run.layout, selections)
    return run.model_copy(update={"layout": layout, "selections": selections})


def pseudonymised(run: RunDescription, user: UserRow) -> RunDescription:
    settings = run.details.settings
    return run.model_copy(
        update={
            "started_at": run.started_at and run.started_at - date_shift(user),
            "layout": without_own_words(run.layout, run.selections),
            "details": run.details.model_copy(update={"settings": settings and without_names(settings)}),
        }
    )
