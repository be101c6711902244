"""The `labctl` command, run in this process."""

import io
import json
import os
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest import mock

from labctl.cli.main import main


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def refusal(self):
        """The message of a command that was refused, as every such command must be."""
        assert (self.code, self.out) == (2, ""), self
        return self.err


def labctl(*arguments):
    """A fault in labctl itself is raised, so that it never passes for a refusal."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch("sys.argv", ["labctl", *map(str, arguments)]),
        mock.patch.dict(os.environ, LABCTL_TRACEBACK="1", COLUMNS="100"),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        os.environ.pop("LABCTL_DB", None)
        try:
            main()
            code = 0
        except SystemExit as ending:
            code = ending.code
    return Outcome(code, out.getvalue(), err.getvalue())
