"""This module shows desktop notifications over D-Bus.

Unlike Qt's own they need no tray, and can be told to stay silent.
"""

import html

from jeepney import DBusAddress, DBusErrorResponse, new_method_call
from jeepney.auth import AuthenticationError
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg

_NAME = "org.freedesktop.Notifications"
_SERVICE = DBusAddress("/org/freedesktop/Notifications", _NAME, _NAME)
_TIMEOUT = 2.0


def notify(text: str) -> bool:
    """Show a notification, and block until that is done. Return False if the desktop has no such service."""
    try:
        with open_dbus_connection() as bus:
            query = new_method_call(_SERVICE, "GetCapabilities")
            (capabilities,) = unwrap_msg(bus.send_and_get_reply(query, timeout=_TIMEOUT))
            body = html.escape(text, quote=False) if "body-markup" in capabilities else text
            hints = {"suppress-sound": ("b", True), "desktop-entry": ("s", "packetgui")}
            values = "packetgui", 0, "packetgui", "packetgui", body, list[str](), hints, -1
            request = new_method_call(_SERVICE, "Notify", "susssasa{sv}i", values)
            unwrap_msg(bus.send_and_get_reply(request, timeout=_TIMEOUT))
    # KeyError and RuntimeError: there is no address of a bus, or none that jeepney can use.
    except (OSError, KeyError, RuntimeError, ValueError, AuthenticationError, DBusErrorResponse):
        return False
    return True
