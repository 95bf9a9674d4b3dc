#!/usr/bin/env python3
"""Run packetgui from a checkout, with nothing but Python installed.

python3 run.py [ARGS]        packetgui ARGS
python3 run.py test [ARGS]   the tests; ARGS go to pytest (-n0: one at a time)
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import zlib
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
# The peers that the tests start listen on every interface, so they get a network that has only loopback.
ISOLATED = ["unshare", "-rn", "sh", "-c", 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && exec "$@"', "sh"]


def succeeds(command: list[str], quiet: bool = False) -> bool:
    # Stdin and stdout belong to the command that the user asked for.
    output = subprocess.DEVNULL if quiet else sys.stderr
    return subprocess.run(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output).returncode == 0


def install(extra: str) -> None:
    """Make .venv and fill it, unless that was done for this pyproject.toml in this place."""
    wanted = f"{ROOT} {zlib.crc32((ROOT / 'pyproject.toml').read_bytes())}".encode()
    stamps = [VENV / f"installed-{name}" for name in {"app", extra or "app"}]
    usable = Path(PYTHON).exists()
    if usable and all(stamp.exists() and stamp.read_bytes() == wanted for stamp in stamps):
        return
    print("Setting up packetgui in .venv. This happens once and needs the network.", file=sys.stderr)
    pip = [PYTHON, "-m", "pip", "--disable-pip-version-check"]
    has_pip = usable and succeeds([*pip, "--version"], quiet=True)
    if not has_pip and not succeeds([sys.executable, "-m", "venv", "--clear", str(VENV)]):
        sys.exit(f"Could not make {VENV}. On Debian and Ubuntu: sudo apt install python3-venv")
    if not succeeds([*pip, "install", "--quiet", "--editable", f"{ROOT}[{extra}]" if extra else str(ROOT)]):
        sys.exit("Could not install the packages that packetgui needs. Check the network and try again.")
    for stamp in stamps:
        stamp.write_bytes(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"packetgui needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("test")
        os.chdir(ROOT)
        command = [PYTHON, "-m", "pytest", *arguments[1:]]
        if shutil.which("unshare") and succeeds([*ISOLATED, "true"], quiet=True):
            command = ISOLATED + command
    else:
        install("")
        command = [PYTHON, "-P", "-m", "packetgui", *arguments]
    if os.name != "nt":
        os.execvp(command[0], command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(1)
    except OSError as error:
        sys.exit(f"run.py: {error}")
