"""Run buchi from a checkout: `python cli.py check models/traffic-light.hoa`."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path


def launch() -> int:
    checkout = Path(__file__).resolve().parent
    # The sources beside this file cannot run uncompiled, so they must not shadow an installed buchi.
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != checkout]
    if find_spec("buchi"):
        from buchi.commands.main import run_process

        return run_process()
    installed = checkout / ".venv" / "bin" / "buchi"
    if installed.exists():
        os.execv(installed, [str(installed), *sys.argv[1:]])
    print("error: buchi is not built yet; run `make setup` first", file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(launch())
