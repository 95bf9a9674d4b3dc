"""This module lists the features, and runs their services for the window and the command line alike.

Removing a line from FEATURES removes that feature, and the rest still runs.
"""

from collections.abc import Collection
from importlib import import_module
from typing import TypeVar

from msgspec import Struct

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.station.service import Service
from packetgui.station.shutdown import shut_down
from packetgui.station.station import Station

ServiceType = TypeVar("ServiceType", bound=Service)


class Feature(Struct, frozen=True):
    """A Feature is one folder in `features`. Its `ui/plugin.py` adds its part of the window."""

    name: str
    service: str = ""
    """This is the name of the Service class in the folder's `service.py`, if the feature has one."""
    uses: tuple[str, ...] = ()
    """The services of these features, which stand above it in the list, are passed to its own."""


FEATURES = (
    Feature("setup"),
    Feature("logbook", "Logbook"),
    Feature("autorouter", "AutorouterService"),
    Feature("mail", "MailService"),
    Feature("files", "FileService"),
    Feature("remote", "RemoteService", uses=("files",)),
    Feature("sevenplus", "SevenPlusService", uses=("mail",)),
    Feature("watch", "WatchService"),
    Feature("alerts", "WatchList"),
    Feature("texts", "CaptureService"),
    Feature("dos_import"),
    Feature("soundmodem"),
    Feature("tour"),
)


class Services:
    """A Services holds the service of each feature, or of those features that are named in `only`."""

    def __init__(self, station: Station, only: Collection[str] | None = None) -> None:
        self.by_feature: dict[str, Service] = {}
        for feature in FEATURES:
            if feature.service and (only is None or feature.name in only):
                module = import_module(f"packetgui.features.{feature.name}.service")
                used = [self.by_feature.get(name) for name in feature.uses]
                self.by_feature[feature.name] = getattr(module, feature.service)(station, *used)

    def find(self, kind: type[ServiceType]) -> ServiceType | None:
        """Return the service of this class, or None if its feature is left out."""
        return next((each for each in self.by_feature.values() if isinstance(each, kind)), None)

    def require(self, kind: type[ServiceType]) -> ServiceType:
        """Return the service of this class. Raise PacketError if its feature is left out."""
        if service := self.find(kind):
            return service
        raise PacketError(tr("This packetgui was built without that feature."))

    def start(self) -> None:
        for service in self.by_feature.values():
            service.start()

    async def interrupt(self) -> None:
        await shut_down(*(service.interrupt for service in self.by_feature.values()))

    async def close(self) -> None:
        await shut_down(*(service.close for service in self.by_feature.values()))
