import json
from functools import reduce
from pathlib import Path

from flashspell.clinic.setups import setup_of
from flashspell.speller.settings import UserSettings

PAGES = Path(__file__).parents[2] / "frontend" / "src"


def label(area, name):
    texts = json.loads((PAGES / area / "texts" / "en.json").read_text(encoding="utf-8"))
    return reduce(lambda group, part: group.get(part, {}), name.split("."), texts[area]["setting"])


def test_the_dashboard_has_words_for_every_setting_whose_change_it_lists():
    names = setup_of(UserSettings().model_dump(mode="json"))
    assert "decoding.swlda.p_enter" in names
    assert [name for name in names if not (label("preferences", name) or label("clinic", name))] == []
