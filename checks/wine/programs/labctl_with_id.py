"""Runs labctl, after writing the id that Windows has for this process into process.txt."""

import os
from pathlib import Path

from labctl.cli.main import main

Path("process.txt").write_text(str(os.getpid()), encoding="ascii")
main()
