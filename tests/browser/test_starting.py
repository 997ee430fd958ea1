"""The other ways to start the dashboard."""

import sys

from fccpmm.files.samples import HOME
from tests.browser.dashboard import Server


def test_streamlit_run_does_not_advertise_and_serves_only_loopback_names(visit, desktop, tmp_path):
    words = [sys.executable, "-m", "streamlit", "run", HOME / "app.py", "--server.port"]
    with Server(tmp_path / "home", words, desktop) as server:
        tab = visit(server.url)
        tab.sees("of 52 orders")
        assert "Install" not in tab.page.inner_text("body")
        assert [server.accepts(name) for name in ("localhost", "elsewhere.example")] == [True, False]
    assert f"URL: {server.url}" in server.log.read_text()
    assert "skills" not in server.log.read_text()


def test_a_proxys_name_is_served_once_allowed(tmp_path):
    words = [sys.executable, "-m", "fccpmm", "app", "--allow-host", "planning.example.com", "--port"]
    with Server(tmp_path / "home", words) as server:
        assert [server.accepts(name) for name in ("planning.example.com", "example.com")] == [True, False]
