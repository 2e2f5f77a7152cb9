"""A selection while it is on the screen: the flashes sent for it, and the record that it leaves."""

from collections.abc import Callable
from dataclasses import dataclass, field

from flashspell.keyboard.message import Message
from flashspell.live.activities.run import ShownFlash
from flashspell.live.protocol import FlashReport, Schedule, ScheduledFlash
from flashspell.speller.events import FlashesPlanned, Group, SelectionEnded, SelectionStarted
from flashspell.storage.records import SelectionMade
from flashspell.timing.clock import ClockFit

OLDEST_REPORT_S = 10.0


@dataclass(eq=False)
class SelectionOnScreen:
    """One attempt's flashes. The screen knows it by `number`, and `onset_s` gives a replay's fixed times."""

    started: SelectionStarted
    number: int
    index_in_run: int
    flash_ms: float
    onset_s: Callable[[int], float] | None
    began_s: float
    due_s: float  # When the screen should last have flashed.
    unshown: dict[int, Group] = field(default_factory=dict)
    shown: int = 0

    def schedule(self, planned: FlashesPlanned, clock: ClockFit) -> Schedule:
        onset_s = self.onset_s
        self.unshown |= {flash.id: flash.group for flash in planned.flashes}
        flashes = [
            ScheduledFlash(
                id=flash.id,
                cells=flash.group.cells,
                after_ms=1000 * self.started.soa_s,
                at_ms=clock.to_browser(onset_s(flash.id)) if onset_s else None,
            )
            for flash in planned.flashes
        ]
        pause_ms = 1000 * self.started.pause_s
        return Schedule(selection=self.number, pause_ms=pause_ms, flash_ms=self.flash_ms, flashes=flashes)

    def take_report(self, report: FlashReport, clock: ClockFit, now_s: float) -> ShownFlash | None:
        """For one of the `unshown`. None where it never appeared, or at no believable time."""
        group, self.due_s = self.unshown.pop(report.id), now_s
        reported_s = None if report.onset_ms is None else clock.to_lsl(report.onset_ms)
        if reported_s is None or not -1 < now_s - reported_s < OLDEST_REPORT_S:
            return None
        self.shown += 1
        target, planned_s = self.started.target, clock.to_lsl(report.planned_ms)
        is_target = None if target is None else target in group.cells
        return ShownFlash(
            report.id, group, self.index_in_run, self.started.menu, is_target, planned_s, reported_s
        )

    def as_record(
        self, run_id: str, ended: SelectionEnded, before: Message, now_s: float, *, free: bool
    ) -> SelectionMade:
        return SelectionMade(
            run_id=run_id,
            index=self.index_in_run,
            outcome=ended.outcome,
            menu=self.started.menu,
            target=self.started.target,
            selected=ended.cell,
            key=ended.key,
            confidence=ended.confidence,
            prior=self.started.prior,
            rest=self.started.rest,
            counted=ended.counted,
            duration_s=now_s - self.began_s,
            flashing_s=self.shown * self.started.soa_s,
            characters=len(ended.message.text) - len(before.text),
            message=ended.message if free else None,
        )
