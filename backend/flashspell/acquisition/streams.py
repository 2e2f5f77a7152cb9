"""Finds LSL streams, and names each with a key that is the same tomorrow."""

import ctypes
import hashlib
import re
from collections import Counter
from dataclasses import dataclass

import pylsl
from pylsl.lib import lib as liblsl

MAX_KEY_LENGTH = 200
SIMULATED_SOURCE_PREFIX = "flashspell-simulated-"
_QUERY_WORDS = 10

# As pylsl.local_clock, but it keeps the interpreter, which on a busy server takes milliseconds to get back.
_read_clock = ctypes.PYFUNCTYPE(ctypes.c_double)(("lsl_local_clock", liblsl))


@dataclass(frozen=True, slots=True)
class StreamDescription:
    """`rate_hz` is 0 for a stream that sends only when something happens."""

    key: str
    name: str
    host: str
    channel_count: int
    rate_hz: float
    is_eeg: bool
    simulated: bool


def lsl_now() -> float:
    return float(_read_clock())


def find_streams(wait_s: float = 1.0) -> list[StreamDescription]:
    """Every stream of numbers that answers in time, EEG first."""
    found = [info for info in pylsl.resolve_streams(wait_s) if info.channel_format() != pylsl.cf_string]
    namesakes = Counter(stream_key(info) for info in found)
    streams = [
        describe(info, stream_key(info) if namesakes[stream_key(info)] == 1 else twin_key(info))
        for info in found
    ]
    return sorted(streams, key=lambda stream: (not stream.is_eeg, stream.key))


def watch_for(name: str) -> pylsl.ContinuousResolver:
    """Hears streams of numbers named like this. If all answered, lost amplifiers would swamp a server."""
    # Only plain words go into the query, since XPath has no way to escape a quote.
    words = re.findall(r"[A-Za-z0-9]+", name[:MAX_KEY_LENGTH])
    conditions = ["channel_format!='string'", *(f"contains(name,'{word}')" for word in words[:_QUERY_WORDS])]
    return pylsl.ContinuousResolver(pred=" and ".join(conditions), forget_after=2.0)


def describe(info: pylsl.StreamInfo, key: str) -> StreamDescription:
    content = info.type().casefold()
    return StreamDescription(
        key=key,
        name=info.name(),
        host=info.hostname(),
        channel_count=info.channel_count(),
        rate_hz=info.nominal_srate(),
        is_eeg=info.nominal_srate() > 0 and ("eeg" in content or content in ("exg", "signal")),
        simulated=info.source_id().startswith(SIMULATED_SOURCE_PREFIX),
    )


def stream_key(info: pylsl.StreamInfo) -> str:
    """Leaves out the source id, which many programs make up afresh at each start."""
    return _shortened(f"{info.name()} ({info.type()}) on {info.hostname()}")


def twin_key(info: pylsl.StreamInfo) -> str:
    """Tells apart streams of one name, type and computer."""
    return _shortened(f"{stream_key(info)} #{info.source_id() or info.uid()}")


def _shortened(key: str) -> str:
    if len(key) <= MAX_KEY_LENGTH:
        return key
    digest = hashlib.sha256(key.encode()).hexdigest()[:16]
    return key[: MAX_KEY_LENGTH - len(digest)] + digest
