"""Whether an address can be reached from other machines, and by which names."""

import socket
from collections.abc import Iterable
from ipaddress import ip_address

import psutil

LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
EVERY_INTERFACE = ("0.0.0.0", "::")
NO_LOGIN = (
    "This dashboard has no login, and other machines can reach it. Anyone who does can open, change and delete "
    "plants and saved scenarios. Put it behind a login, as docs/team.md shows."
)


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ip_address(host or "").is_loopback
    except ValueError:
        return False


def serves_a_team(host: str | None, names: Iterable[str]) -> bool:
    """Whether others can reach a server that listens on `host` and answers to these names, if only through a proxy."""
    return not all(map(is_loopback, (host, *names)))


def names_for(host: str) -> list[str]:
    """What a browser may call a server that listens on `host`. Any other name may be a foreign site's, aimed here."""
    if host not in EVERY_INTERFACE:
        return [*LOOPBACK_NAMES, host]
    addresses = [
        each.address.partition("%")[0]
        for interface in psutil.net_if_addrs().values()
        for each in interface
        if each.family in (socket.AF_INET, socket.AF_INET6)
    ]
    machine = socket.gethostname()
    return [*LOOPBACK_NAMES, host, machine, f"{machine}.local", socket.getfqdn(), *addresses]
