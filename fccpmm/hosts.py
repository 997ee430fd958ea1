"""Whether an address can be reached from other machines."""

from ipaddress import ip_address

NO_LOGIN = (
    "This dashboard has no login, and other machines can reach it. Anyone who does can open, change and delete "
    "saved scenarios. Put it behind a login, as docs/team.md shows."
)


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ip_address(host or "").is_loopback
    except ValueError:
        return False
