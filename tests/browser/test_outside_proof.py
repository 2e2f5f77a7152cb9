import os
import shutil

import numpy as np
import pytest

from tests.browser.outside import Bench, settings_for

pytestmark = pytest.mark.skipif(
    not shutil.which("Xvfb") and os.environ.get("CI") != "true",
    reason="Xvfb is not installed, so there is no virtual screen whose pixels can be read",
)


def test_an_onlooker_that_sees_only_the_screen_spells_a_word_150_ms_late(playwright, tmp_path):
    with Bench(playwright, tmp_path, settings_for("row-column", sequences=3), "channel") as bench:
        assert bench.calibrate() != "no_p300"
        assert bench.copy("YES") == "YES"
        errors = bench.errors()
        assert bench.page.faults == []
    assert len(errors.matched) >= 8 * 36
    # A slip to the neighbouring flash would match none. The share is the benchmark's to measure.
    assert errors.matched.mean() > 0.9
    assert np.nanmedian(np.abs(errors.photodiode_ms)) < 2
