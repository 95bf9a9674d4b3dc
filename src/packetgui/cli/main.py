"""This module is the program's entry point.

It loads next to nothing until the arguments are read, so that --help and --version answer at once.
"""

from collections.abc import Sequence

from packetgui.cli.arguments import build_parser
from packetgui.cli.streams import safe_streams


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line. Return 0 when done and 1 after a failure; wrong use exits with 2."""
    with safe_streams():
        parser = build_parser()
        arguments = parser.parse_args(argv)
        from packetgui.cli.dispatch import dispatch

        return dispatch(parser, arguments)
