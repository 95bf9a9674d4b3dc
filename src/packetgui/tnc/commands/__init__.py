"""The TNC's commands: one table, and what its rows do. Their texts are protocol, and never translated."""

from packetgui.tnc.commands.dispatch import answer

__all__ = ["answer"]
