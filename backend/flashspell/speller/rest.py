"""Pause and sleep: a few slow stimuli take the matrix's place, to wake it and to call for help."""

from flashspell.keyboard.layout import Action, Key, Layout, Menu
from flashspell.speller.events import Rest
from flashspell.speller.settings import UserSettings

BLANK = Key(label="·", action=Action.NOTHING)
REST_SOA_S = 0.4  # Under three flashes a second in all.
REST_PAUSE_S = 2.0
_UNSEEN = Key(label="", action=Action.NOTHING)
_HELP_CHANCE = 0.2
_WAKE_LABELS = {"en": "Wake up", "de": "Aufwachen", "es": "Despertar", "fr": "Réveiller"}
_HELP_LABELS = {"en": "Call help", "de": "Hilfe rufen", "es": "Pedir ayuda", "fr": "À l'aide"}
_MIN_IDLE_ATTEMPTS = 2


class Resting:
    """Follows whether the user is awake, paused or asleep, and gives the board to show at rest.

    One selection ends a pause. Waking from sleep, and a call for help at rest, take two in a row.
    """

    def __init__(self, state: Rest, settings: UserSettings, layout: Layout) -> None:
        self.state = state
        speedups = settings.speedups
        self._sleep_after_s = speedups.sleep_after_s if speedups.idle_detection else None
        self._end_sleeps = settings.end_key == "sleep"
        self._wake = Key(label=_WAKE_LABELS.get(settings.language, "▶"), action=Action.SLEEP)
        keys = (key for menu in layout.menus for key in menu.keys)
        label = next((key.label for key in keys if key.action is Action.HELP and not key.text), "")
        self._help = Key(label=label or _HELP_LABELS.get(settings.language, "SOS"), action=Action.HELP)
        # Always the same menu's grid, so that the stimuli are found where they were last night.
        self.menu = max(range(len(layout.menus)), key=lambda number: min(len(layout.menus[number].keys), 4))
        self._grid = layout.menus[self.menu]
        self._begun: Action | None = None
        self._idle_s, self._idle_attempts = 0.0, 0

    def board(self) -> tuple[Menu, tuple[float, ...]]:
        """The board and its prior. Only the keys with a label are shown and flashed.

        Two of them are blank: a response comes to a rare event, and these make the others rare.
        """
        grid = self._grid
        keys, prior = [_UNSEEN] * len(grid.keys), [0.0] * len(grid.keys)
        help_cell, *blanks, wake_cell = _far_apart(grid)
        for cell in blanks:
            keys[cell] = BLANK
        for cell, key, chance in (
            (help_cell, self._help, _HELP_CHANCE),
            (wake_cell, self._wake, 1 - _HELP_CHANCE),
        ):
            begun = key.model_copy(update={"label": key.label[:100] + " 2/2"})
            keys[cell], prior[cell] = begun if key.action is self._begun else key, chance
        return grid.model_copy(update={"keys": tuple(keys), "title": ""}), tuple(prior)

    def select(self, key: Key) -> bool:
        """Takes any selection, awake or not. Returns whether it is a call for help made at rest."""
        self._idle_s, self._idle_attempts = 0.0, 0
        if self.state == "awake":
            if key.action is Action.PAUSE:
                self.state = "paused"
            elif key.action is Action.SLEEP or (key.action is Action.END and self._end_sleeps):
                self.state = "asleep"
            return False
        complete = self._begun is key.action or (self.state == "paused" and key.action is Action.SLEEP)
        self._begun = None if complete else key.action
        if complete and key.action is Action.SLEEP:
            self.state = "awake"
        return complete and key.action is Action.HELP

    def select_nothing(self, duration_s: float) -> None:
        """Takes an attempt that ended in nothing. Enough of them in a row lead to sleep."""
        self._begun = None
        self._idle_s += duration_s
        self._idle_attempts += 1
        after_s = self._sleep_after_s
        if after_s is not None and self._idle_s >= after_s and self._idle_attempts >= _MIN_IDLE_ATTEMPTS:
            self.state = "asleep"


def _far_apart(grid: Menu) -> list[int]:
    """Four cells, or all that there are: at the quarters of the grid, or along its one line."""
    if min(grid.rows, grid.columns) == 1:
        return sorted({round(step * (len(grid.keys) - 1) / 3) for step in range(4)})
    rows, columns = ((side // 4, side - 1 - side // 4) for side in (grid.rows, grid.columns))
    return [row * grid.columns + column for row in rows for column in columns]
