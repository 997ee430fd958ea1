"""What the dashboard does about other hosts. Nothing here listens on one."""

import socket
import sys
from types import SimpleNamespace
from unittest.mock import Mock

import psutil
import pytest
from streamlit import config
from streamlit.testing.v1 import AppTest
from streamlit.web import cli

from fccpmm.files.samples import HOME
from tests.commands import command

LOOPBACK = {"localhost", "127.0.0.1", "::1"}
HOSTS = [("127.0.0.1", False), ("localhost", False), ("::1", False), ("0.0.0.0", True), ("planning.example", True)]


@pytest.fixture
def start(monkeypatch):
    """Runs `fccpmm app` on a made-up machine, up to the point where Streamlit would take over."""
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(cli, "main", streamlit := Mock())
    monkeypatch.setattr(socket, "create_server", Mock())
    monkeypatch.setattr(socket, "gethostname", lambda: "desk")
    monkeypatch.setattr(socket, "getfqdn", lambda: "desk.example")
    card = [SimpleNamespace(family=socket.AF_INET, address="192.0.2.7"), SimpleNamespace(family=-1, address="00:00")]
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: {"card": card})

    def run(*arguments):
        done, options = command("app", *arguments), {}
        words = streamlit.call_args.args[0][2:]
        for name, value in zip(words[::2], words[1::2], strict=True):
            options.setdefault(name, set()).add(value)
        return options, done.stderr

    return run


@pytest.mark.parametrize(("host", "warned"), HOSTS)
def test_the_command_warns_on_any_host_but_loopback(host, warned, start):
    options, said = start("--host", host)
    assert options["--server.address"] == {host}
    assert ("no login" in said) == warned


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        ([], set()),
        (["--host", "planning.example"], {"planning.example"}),
        (["--allow-host", "a.example", "--allow-host", "https://b.example:8443/"], {"a.example", "b.example"}),
        (["--allow-host", "[2001:db8::1]:80", "--allow-host", "2001:db8::2"], {"2001:db8::1", "2001:db8::2"}),
        (["--host", "0.0.0.0"], {"0.0.0.0", "desk", "desk.local", "desk.example", "192.0.2.7"}),
    ],
)
def test_only_loopback_and_the_given_names_are_allowed(arguments, names, start):
    assert start(*arguments)[0]["--server.allowedHosts"] == LOOPBACK | names


def test_names_given_to_streamlit_are_kept(start, monkeypatch):
    monkeypatch.setenv("STREAMLIT_BROWSER_SERVER_ADDRESS", "a.example")
    monkeypatch.setenv("STREAMLIT_SERVER_ALLOWED_HOSTS", "b.example c.example")
    assert start()[0]["--server.allowedHosts"] == LOOPBACK | {"a.example", "b.example", "c.example"}


def test_the_next_port_is_taken_only_if_none_was_asked_for(start):
    socket.create_server.side_effect = [OSError("in use"), Mock(), OSError("in use")]
    assert start()[0]["--server.port"] == {"8502"}
    assert "port 8600: in use" in start("--port", 8600)[1]


@pytest.mark.parametrize(
    ("environment", "opens"),
    [({}, False), ({"DISPLAY": ":0"}, True), ({"DISPLAY": ":0", "STREAMLIT_SERVER_HEADLESS": "true"}, False)],
)
def test_a_browser_is_opened_only_where_one_is_wanted(environment, opens, start, monkeypatch):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr("fccpmm.cli.dashboard.threading", threads := Mock())
    assert start()[0]["--server.headless"] == {"true"}
    assert threads.Thread.called == opens


@pytest.mark.parametrize(("host", "warned"), [HOSTS[0], HOSTS[3]])
def test_the_page_warns_too(host, warned):
    previous = config.get_option("server.address")
    config.set_option("server.address", host)
    try:
        page = AppTest.from_file(HOME / "app.py", default_timeout=120).run()
    finally:
        config.set_option("server.address", previous)
    page.session_state.workspace.stop_work()
    assert not page.exception
    assert any("no login" in warning.value for warning in page.warning) == warned
