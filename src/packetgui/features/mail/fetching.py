"""This module makes one call to a BBS for the mail service. It is loaded when mail is first fetched."""

from collections.abc import Callable
from contextlib import closing

from packetgui.features.mail.channel_stream import ChannelStream
from packetgui.mail.expect import UnknownBbs
from packetgui.mail.records import Account
from packetgui.mail.report import MailReport
from packetgui.mail.session import LoginInfo, MailRun
from packetgui.mail.store import MailStore
from packetgui.session.events import Phase
from packetgui.station.channel import Channel
from packetgui.station.settings import Settings

_HANG_UP_TIMEOUT = 20


def login_info(settings: Settings, charset: str, secret: str, binary_obstacle: str) -> LoginInfo:
    """Return what a BBS may ask of us at the login."""
    details = {
        "name": settings.name or settings.base_call,
        "city": settings.city,
        "home_box": settings.home_box,
        "zip_code": settings.zip_code,
    }
    given = {key: text.encode(charset, "replace") for key, text in details.items() if text}
    return LoginInfo(settings.base_call, given, secret, charset, binary_obstacle=binary_obstacle)


async def call_bbs(
    channel: Channel,
    account: Account,
    login: LoginInfo,
    store: MailStore,
    report: MailReport,
    show_progress: Callable[[str], None],
) -> None:
    """Connect, exchange mail and hang up. The link to a BBS of an unknown kind is left to the operator."""
    hang_ups = 2  # The second disconnect does not wait for queued data.
    with closing(ChannelStream(channel)) as stream:
        channel.connect(account.route, account.steps)
        try:
            await MailRun(stream, store, account, login, show_progress, report).run()
            await stream.wait_for_end(_HANG_UP_TIMEOUT)
        except UnknownBbs:
            hang_ups = 0
            raise
        finally:
            if stream.has_ended:
                hang_ups = 0
            elif channel.progress.phase is Phase.CALLING:
                hang_ups = 1
            for _ in range(hang_ups):
                channel.disconnect()
