import sys

from packetgui.cli.main import main

sys.exit(main())
