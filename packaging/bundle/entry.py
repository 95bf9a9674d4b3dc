"""The bundle's first script."""

import os
import sys

if sys.platform == "linux":
    # The bundle's libraries are for us alone: a browser that the window opens needs the system's.
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", ""):
        os.environ["LD_LIBRARY_PATH"] = original
# So the PTT guard has to find them anew, as a program of its own.
os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"

import packetgui.__main__  # noqa: F401
