"""The command line in this process, which saves starting Python and a solver for each command."""

import sys
from subprocess import CompletedProcess
from unittest.mock import patch

from click.testing import CliRunner

from fccpmm.cli.main import main


def command(*arguments):
    words, status = ["fccpmm", *map(str, arguments)], 0
    with CliRunner().isolation() as (out, err, _), patch.object(sys, "argv", words):
        try:
            main()
        except SystemExit as end:
            status = end.code
        sys.stdout.flush()
        sys.stderr.flush()
        return CompletedProcess(words, status, out.getvalue().decode(), err.getvalue().decode())
