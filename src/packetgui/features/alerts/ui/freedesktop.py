"""Desktop notifications over D-Bus. Unlike Qt's own they need no tray, and can be told to stay silent."""

import html

from jeepney import DBusAddress, DBusErrorResponse, new_method_call
from jeepney.auth import AuthenticationError
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg

_NAME = "org.freedesktop.Notifications"
_SERVICE = DBusAddress("/org/freedesktop/Notifications", _NAME, _NAME)
_TIMEOUT = 2.0


def notify(text: str) -> bool:
    """It blocks. False if the desktop has no such service."""
    try:
        with open_dbus_connection() as bus:
            question = new_method_call(_SERVICE, "GetCapabilities")
            (abilities,) = unwrap_msg(bus.send_and_get_reply(question, timeout=_TIMEOUT))
            body = html.escape(text, quote=False) if "body-markup" in abilities else text
            hints = {"suppress-sound": ("b", True), "desktop-entry": ("s", "packetgui")}
            values = "packetgui", 0, "packetgui", "packetgui", body, list[str](), hints, -1
            order = new_method_call(_SERVICE, "Notify", "susssasa{sv}i", values)
            unwrap_msg(bus.send_and_get_reply(order, timeout=_TIMEOUT))
    # KeyError and RuntimeError: there is no address of a bus, or none that jeepney can use.
    except (OSError, KeyError, RuntimeError, ValueError, AuthenticationError, DBusErrorResponse):
        return False
    return True
