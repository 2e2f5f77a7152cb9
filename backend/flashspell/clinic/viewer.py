"""How a user's history is shown to one account: as it is, or as in a pseudonymised export."""

from dataclasses import dataclass
from datetime import timedelta

from flashspell.clinic.setups import Setup
from flashspell.private_text.layouts import neutral_name


@dataclass(frozen=True)
class Viewer:
    """A `pseudonymous` viewer sees no names, and sees and asks for every date moved back by `shift`."""

    pseudonymous: bool = False
    shift: timedelta = timedelta()

    def shown_setup(self, setup: Setup) -> Setup:
        return setup | {"layout": neutral_name(str(setup["layout"]))} if self.pseudonymous else setup


BY_NAME = Viewer()
