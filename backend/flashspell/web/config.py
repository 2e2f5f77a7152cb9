"""How a server is run."""

from datetime import timedelta
from ipaddress import ip_address
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

DEFAULT_PORT = 8300
PAGES_DIR = Path(__file__).parent / "static"


class ServerConfig(BaseModel):
    """`names` are further host names that it answers to; `proxies` are addresses whose headers it trusts."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    data_dir: Path | None = None
    database_url: str | None = Field(default=None, repr=False)
    host: str = "127.0.0.1"
    port: int = Field(default=DEFAULT_PORT, ge=0, le=65535)
    lan: bool = False
    certificate: Path | None = None
    key: Path | None = None
    names: tuple[str, ...] = ()
    proxies: tuple[str, ...] = ()
    clinic: bool = False
    silent: bool = False
    workers: int = Field(default=1, ge=1, le=64)

    @property
    def live_spelling(self) -> bool:
        """A station lives in one process, so a clinic server with its several has none."""
        return not self.clinic

    @property
    def serves_https(self) -> bool:
        return self.lan or self.certificate is not None

    @property
    def login_life(self) -> timedelta:
        """How long a login lasts without being used."""
        return timedelta(hours=12) if self.clinic else timedelta(days=90)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
