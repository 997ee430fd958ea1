"""Starts the Streamlit server, and on a desktop the browser."""

import os
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Sequence
from contextlib import suppress

from fccpmm.cli.terminal import tell
from fccpmm.core.errors import InputError
from fccpmm.files.samples import HOME
from fccpmm.hosts import EVERY_INTERFACE, NO_LOGIN, is_loopback, names_for
from fccpmm.solver.planner import shared_planner

USUAL_PORTS = range(8501, 8601)


def _free_port(host: str, wanted: int | None) -> int:
    named = os.environ.get("STREAMLIT_SERVER_PORT", "")
    ports = [wanted] if wanted else [int(named)] if named.isdecimal() else USUAL_PORTS
    causes = []
    for port in ports:
        try:
            socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
        except (OSError, TypeError, OverflowError) as error:
            causes.append(error)
        else:
            return port
    raise InputError(f"Cannot listen on {host}, port {ports[0]}: {causes[0]}. Choose another --host or --port.")


def _bare_name(given: str) -> str:
    """Streamlit compares names alone, so a scheme or a port would silently match nothing."""
    address = given.rpartition("://")[2].partition("/")[0]
    if address.startswith("["):
        return address[1:].partition("]")[0]
    return address if address.count(":") > 1 else address.partition(":")[0]


def _browser_wanted() -> bool:
    if os.environ.get("STREAMLIT_SERVER_HEADLESS", "").lower() in ("1", "true", "t", "yes", "y", "on"):
        return False
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def _open_once_listening(host: str, port: int, shown: str) -> None:
    while True:
        with suppress(OSError), socket.create_connection((host, port), timeout=1):
            break
        time.sleep(0.1)
    webbrowser.open(f"http://[{shown}]:{port}" if ":" in shown else f"http://{shown}:{port}")


def serve(host: str, port: int | None, other_names: Sequence[str] = ()) -> None:
    from streamlit.web import cli  # noqa: PLC0415 - the other commands must start without it

    port = _free_port(host, port)
    if not is_loopback(host):
        tell([NO_LOGIN], "Warning")
    local = "localhost" if host in EVERY_INTERFACE else host
    # Naming the browser's address stops Streamlit from asking an outside service for this machine's.
    shown = os.environ.get("STREAMLIT_BROWSER_SERVER_ADDRESS") or local
    arguments = ["run", str(HOME / "app.py"), "--server.address", host, "--server.port", str(port)]
    arguments += ["--browser.serverAddress", shown, "--server.headless", "true"]
    named = [shown, *other_names, *os.environ.get("STREAMLIT_SERVER_ALLOWED_HOSTS", "").split()]
    for name in dict.fromkeys([*names_for(host), *map(_bare_name, named)]):
        arguments += ["--server.allowedHosts", name]
    if _browser_wanted():
        threading.Thread(target=_open_once_listening, args=(local, port, shown), daemon=True).start()
    shared_planner("sliders").pool.warm(1)  # It loads while the browser opens.
    cli.main(arguments, prog_name="streamlit")
