"""Finds a Chromium for the browser tests, or installs one. `make test` runs this first."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

MISSING = (
    "NO CHROMIUM: the browser tests cannot run. Install Chromium or Chrome, or set FCCPMM_CHROMIUM to its program."
)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def find(playwright):
    names = [os.environ.get("FCCPMM_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    own = playwright.chromium.executable_path
    return next(filter(None, map(shutil.which, names)), own if Path(own).exists() else None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find(playwright), args=QUIET)


def installers():
    if shutil.which("apt-get") and os.geteuid() == 0:
        # Of what it recommends, which is half a desktop, only a font is needed.
        install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", "chromium", "fonts-liberation"]
        yield [["apt-get", "update", "-qq"], install]
    yield [[sys.executable, "-m", "playwright", "install", "chromium"]]


def main():
    with sync_playwright() as playwright:
        for commands in installers():
            if find(playwright):
                break
            for command in commands:
                subprocess.run(command, check=False, env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"})
        if not find(playwright):
            print(f"\n{'!' * 100}\n{MISSING}\n{'!' * 100}\n", file=sys.stderr)
            sys.exit(1 if os.environ.get("CI") else 0)


if __name__ == "__main__":
    main()
