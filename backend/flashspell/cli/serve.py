"""flashspell serve."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from flashspell.cli.options import DataDir, NoBrowser, Port
from flashspell.web.config import DEFAULT_PORT, ServerConfig


def serve(
    host: Annotated[
        str | None, typer.Option(help="The address to listen on: 127.0.0.1, or with --lan every address.")
    ] = None,
    port: Port = DEFAULT_PORT,
    no_browser: NoBrowser = False,
    lan: Annotated[bool, typer.Option("--lan", help="Serve HTTPS to tablets on the home network.")] = False,
    certificate: Annotated[Path | None, typer.Option(help="Serve HTTPS with this PEM certificate.")] = None,
    key: Annotated[Path | None, typer.Option(help="The certificate's key, where it is a file apart.")] = None,
    name: Annotated[
        list[str] | None, typer.Option(envvar="FLASHSPELL_NAME", help="A host name to answer to; repeatable.")
    ] = None,
    proxy: Annotated[
        list[str] | None,
        typer.Option(
            envvar="FLASHSPELL_PROXY", help="The address of a proxy that does the HTTPS; repeatable."
        ),
    ] = None,
    clinic: Annotated[bool, typer.Option("--clinic", help="A clinic server: no live spelling.")] = False,
    workers: Annotated[
        int, typer.Option(min=1, max=64, envvar="FLASHSPELL_WORKERS", help="Processes of a clinic server.")
    ] = 1,
    silent: Annotated[
        bool,
        typer.Option(
            "--silent", envvar="FLASHSPELL_SILENT", help="Calls sound in pages, not on this computer."
        ),
    ] = False,
    data_dir: DataDir = None,
) -> None:
    """Start the server and open the app."""
    # Modules last as long as the process, so searching them for garbage only slows the start.
    gc.disable()
    from flashspell.web.server import run_server

    gc.freeze()
    gc.enable()

    config = ServerConfig(
        data_dir=data_dir,
        host=host or ("0.0.0.0" if lan else "127.0.0.1"),
        port=port,
        lan=lan,
        certificate=certificate,
        key=key,
        names=tuple(name or ()),
        proxies=tuple(proxy or ()),
        clinic=clinic,
        silent=silent,
        workers=workers,
    )
    run_server(config, open_browser=not (no_browser or clinic))
