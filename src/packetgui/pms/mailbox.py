"""This module is the personal mailbox as the TNC sees it: a service that answers calls."""

import random

from packetgui.ax25.service import Connection, ConnectionHandler, ServiceContext
from packetgui.pms.commands import run_command
from packetgui.pms.state import PmsState
from packetgui.pms.user_session import UserSession
from packetgui.store.pms import PmsStore


class Pms(PmsState):
    """A Pms is the personal mailbox. It gives each caller a UserSession."""

    def __init__(self, store: PmsStore, rng: random.Random | None = None) -> None:
        super().__init__(store, rng or random.SystemRandom())
        self.sessions: list[UserSession] = []

    def answer(self, connection: Connection, exchange: ServiceContext) -> ConnectionHandler:
        """Return the session for a new caller."""
        return UserSession(self, self.sessions, connection, exchange, run_command)
