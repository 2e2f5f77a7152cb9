"""Derives all that a user's pages show from the state machine, the draft and the running activity."""

from flashspell.eeg.channels import is_named
from flashspell.live import calls, protocol
from flashspell.live.activities.base import ActivityView, StationParts
from flashspell.live.activities.runner import ActivityRunner
from flashspell.live.amplifier.feed import Feed
from flashspell.live.events import LastActivity
from flashspell.live.machine import Idle, Training
from flashspell.live.protocol import Notice, NoticeCode, TimingLabel, UserStatus

NOTABLE_LOSS = 0.02


def page_state(
    parts: StationParts, runner: ActivityRunner, status: UserStatus, *, replay: bool
) -> protocol.State:
    """The same for every page, but for `matrix`, which `Screens.show` fills in."""
    state, profile, amplifiers = parts.machine.state, parts.current.profile, parts.amplifiers
    phase, message, settings = state.phase, parts.writing.draft.message, profile.settings
    view = runner.view
    last = phase.last if isinstance(phase, Idle | Training) else LastActivity()
    training = isinstance(phase, Training)
    return protocol.State(
        phase="training" if training else "running" if state.activity else "idle",
        activity=state.activity,
        held=state.held,
        matrix="nowhere",
        streams=amplifiers.streams,
        amplifier=amplifiers.describe(parts.now_s()),
        source="replay" if replay else "simulated" if amplifiers.simulated else "live",
        has_model=runner.model is not None,
        timing=view.timing or _saved_timing(runner),
        board=view.board or profile.layout.menus[0],
        target=view.target,
        pointed=amplifiers.pointed,
        copying=view.copying or last.copying,
        text=message.text,
        cursor=message.cursor,
        shift=message.shift,
        caps_lock=message.caps_lock,
        rest=state.rest,
        last=view.selection or last.selection,
        progress=runner.learning.progress if training else view.progress,
        result=last.result,
        notices=_notices(parts, runner, view),
        help=calls.sounding(state.calls, "help") is not None,
        language=settings.language,
        display=settings.display,
        voice=settings.voice,
        status=status,
        has_help_key=profile.has_help_key,
        leads_on=isinstance(phase, Idle) and phase.spell_at_s is not None,
    )


def _saved_timing(runner: ActivityRunner) -> TimingLabel:
    known = runner.known_timing
    return "corrected" if known and known.delay_s is not None else "unverified"


def _notices(parts: StationParts, runner: ActivityRunner, view: ActivityView) -> list[Notice]:
    """What the caregiver should know of, short of a reason to stop."""
    feed = parts.amplifiers.feed
    holds: dict[NoticeCode, bool] = {
        "storage_down": not parts.store.journal.healthy,
        "samples_lost": feed is not None and feed.lost_share >= NOTABLE_LOSS,
        "clock_mapped": feed is not None and feed.inlet.clock_mapped,
        "model_updated": runner.learning.refreshed,
    }
    codes = [*(code for code, true in holds.items() if true), *view.notices]
    return [Notice(code=code) for code in codes] + (_about_electrodes(runner, feed) if feed else [])


def _about_electrodes(runner: ActivityRunner, feed: Feed) -> list[Notice]:
    in_use = is_named(feed.bad_channels, runner.channels_in_use(feed)) if feed.bad_channels else []
    model = runner.model
    names: dict[NoticeCode, list[str]] = {
        "electrodes_bad": [name for name, used in zip(feed.bad_channels, in_use, strict=True) if used],
        "model_mismatch": list(model.model.features.missing_from(feed.montage.channels)) if model else [],
    }
    return [Notice(code=code, names=found) for code, found in names.items() if found]
