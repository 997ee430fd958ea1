"""What the dashboard does about other hosts. Nothing here listens on one."""

import pytest
from streamlit import config
from streamlit.testing.v1 import AppTest
from streamlit.web import cli

from fccpmm.cli.dashboard import serve
from fccpmm.files.samples import HOME

HOSTS = [("127.0.0.1", False), ("localhost", False), ("::1", False), ("0.0.0.0", True), ("planning.example", True)]


@pytest.mark.parametrize(("host", "warned"), HOSTS)
def test_the_command_warns_on_any_host_but_loopback(host, warned, monkeypatch, capsys):
    started = []
    monkeypatch.setattr(cli, "main", lambda arguments, **_: started.append(arguments))
    serve(host, None)
    assert started[0][2:4] == ["--server.address", host]
    assert ("no login" in capsys.readouterr().err) == warned


@pytest.mark.parametrize(("host", "warned"), [HOSTS[0], HOSTS[3]])
def test_the_page_warns_too(host, warned):
    previous = config.get_option("server.address")
    config.set_option("server.address", host)
    try:
        page = AppTest.from_file(HOME / "app.py", default_timeout=120).run()
    finally:
        config.set_option("server.address", previous)
    page.session_state.workspace.planning.stop.set()
    assert not page.exception
    assert any("no login" in warning.value for warning in page.warning) == warned
