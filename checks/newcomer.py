"""Installs the wheel outside the checkout, and follows the manual word for word.

Each page starts in an empty folder, after `labctl init`. Its `sh` blocks must all succeed.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
import venv
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
_COMMANDS = re.compile(r"^```sh\n(.*?)^```", re.MULTILINE | re.DOTALL)
_LONGEST_PAGE_S = 900


def install(folder):
    """Returns the environment variables of a user who has activated it."""
    venv.create(folder / "venv", with_pip=True)
    pip = [folder / "venv/bin/python", "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, PROJECT], check=True)
    subprocess.run([*pip, "install", *folder.glob("*.whl")], check=True)
    variables = {k: v for k, v in os.environ.items() if not k.startswith(("LABCTL_", "PYTHONPATH"))}
    return variables | {"PATH": f"{folder / 'venv/bin'}{os.pathsep}{os.environ['PATH']}"}


def follow(page, folder, variables):
    blocks = _COMMANDS.findall(page.read_text(encoding="utf-8"))
    if not blocks:
        return True
    (folder / page.stem).mkdir()
    start = time.monotonic()
    done = subprocess.run(
        ["bash", "-euxo", "pipefail", "-c", "\n".join(["labctl init", *blocks])],
        cwd=folder / page.stem,
        env=variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=_LONGEST_PAGE_S,
        check=False,
    )
    verdict = f"FAILED\n{done.stdout[-3000:]}" if done.returncode else "ok"
    print(f"{page.name}: {verdict} ({time.monotonic() - start:.0f} s)", flush=True)
    return not done.returncode


def main():
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(os.cpu_count()) as pool:
        following = partial(follow, folder=Path(name), variables=install(Path(name)))
        followed = list(pool.map(following, sorted(PROJECT.glob("docs/*.md"))))
    return 0 if all(followed) else 1


if __name__ == "__main__":
    sys.exit(main())
