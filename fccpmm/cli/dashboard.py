"""Starts the Streamlit server."""

import os
import socket
import sys

from fccpmm.cli.terminal import tell
from fccpmm.core.errors import InputError
from fccpmm.files.samples import HOME
from fccpmm.hosts import NO_LOGIN, is_loopback
from fccpmm.solver.planner import shared_planner


def _require_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, TypeError) as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error}. Choose another --host or --port.") from None


def serve(host: str, port: int | None) -> None:
    from streamlit.web import cli  # noqa: PLC0415 - the other commands must start without it

    if port:
        _require_free(host, port)
    if not is_loopback(host):
        tell([NO_LOGIN], "Warning")
    # Naming the browser's address stops Streamlit from asking an outside service for this machine's.
    shown = "localhost" if host in ("0.0.0.0", "::") else host
    arguments = ["run", str(HOME / "app.py"), "--server.address", host]
    if "STREAMLIT_BROWSER_SERVER_ADDRESS" not in os.environ:
        arguments += ["--browser.serverAddress", shown]
    if port:
        arguments += ["--server.port", str(port)]
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        arguments += ["--server.headless", "true"]
    shared_planner("sliders").pool.warm(1)  # It loads while the browser opens.
    cli.main(arguments, prog_name="streamlit")
