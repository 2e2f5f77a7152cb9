import os

from hypothesis import HealthCheck, settings

from flashspell.storage import reserve
from tests.loopback import confine_lsl, leave_computer_alone

pytest_plugins = ["tests.fixtures"]

confine_lsl()
leave_computer_alone()
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("FLASHSPELL_DATABASE_URL", None)

reserve.RESERVE_BYTES = 1 << 20  # Hundreds of data folders would take gigabytes.

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
