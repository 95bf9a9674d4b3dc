"""This module runs the program for `python -m packetgui`, and for the bundle."""

import sys

from packetgui.assets import AS_PTT_GUARD

# A transmitter may be keyed while a new guard starts, so it does not wait for the command line to load.
if len(sys.argv) == 3 and sys.argv[1] == AS_PTT_GUARD:
    from packetgui.ports.sound import ptt_guard

    ptt_guard.main(sys.argv[2])
else:
    from packetgui.cli.main import main

    sys.exit(main())
