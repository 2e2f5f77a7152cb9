"""What the caregiver should know of, short of a reason to stop."""

from flashspell.eeg.channels import is_named
from flashspell.live.amplifier.feed import Feed
from flashspell.live.conductor import Conductor
from flashspell.live.protocol import Notice, NoticeCode

NOTABLE_LOSS = 0.02


def gather_notices(conductor: Conductor, feed: Feed | None, storing: bool) -> list[Notice]:
    holds: dict[NoticeCode, bool] = {
        "storage_down": not storing,
        "samples_lost": feed is not None and feed.lost_share >= NOTABLE_LOSS,
        "clock_mapped": feed is not None and feed.inlet.clock_mapped,
        "model_updated": conductor.learning.refreshed,
    }
    codes = [code for code, true in holds.items() if true] + (
        conductor.running.notices if conductor.running else []
    )
    return [Notice(code=code) for code in codes] + (_about_electrodes(conductor, feed) if feed else [])


def _about_electrodes(conductor: Conductor, feed: Feed) -> list[Notice]:
    in_use = is_named(feed.bad_channels, conductor.channels_in_use(feed)) if feed.bad_channels else []
    model = conductor.model
    names: dict[NoticeCode, list[str]] = {
        "electrodes_bad": [name for name, used in zip(feed.bad_channels, in_use, strict=True) if used],
        "model_mismatch": list(model.model.features.missing_from(feed.montage.channels)) if model else [],
    }
    return [Notice(code=code, names=found) for code, found in names.items() if found]
