"""This is the dialect of the TNC3BOX, and of our own personal mailbox.

The manual prints no prompt, row or header, and says only that they resemble the usual ones. So this
takes DieBox's, and OpenBCM's prompt too. Any other prompt is learned at the login.
"""

from msgspec.structs import replace

from packetgui.mail.dialects import diebox, openbcm

DIALECT = replace(
    diebox.DIALECT,
    name="TNC3BOX",
    greeting=rb"TNC3 ?BOX",
    prompt=diebox.DIALECT.prompt + b"|" + openbcm.DIALECT.prompt,
    trailer=rb"\r?(?:\*\*\* [^\r]*\r)*",
    list_bulletins="CH *",
    erased=rb"1 message erased\.",
    send="S {to}",
    exact_if_greeted=rb"TNC3BOX \(packetgui ",
    has_autobin=True,
)
