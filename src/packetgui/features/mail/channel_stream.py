"""This module makes a channel the byte stream of a mail run. What passes can be watched in the channel."""

from packetgui.i18n import tr
from packetgui.mail.expect import MailError
from packetgui.station.channel import Channel
from packetgui.text.charsets import decode_whole

_SILENCE_AFTER_RETURN = 20.0
"""A message may quote a node's “reconnected” line, so that line counts only after this long a silence."""


class ChannelStream:
    """A ChannelStream claims a channel, and also notices when a node has taken the link back from the BBS."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._claim = channel.claim(tr("Mail is being fetched on this channel. Wait for that, or cancel it."))

    @property
    def has_ended(self) -> bool:
        return self._claim.closed is not None

    def close(self) -> None:
        self._claim.release()

    def write(self, data: bytes) -> None:
        self._claim.write(data)
        self._channel.show_own(decode_whole(data))

    async def read(self, timeout: float) -> bytes:
        data = await self._claim.read(min(timeout, _SILENCE_AFTER_RETURN))
        if data or timeout <= _SILENCE_AFTER_RETURN:
            return data
        if words := self._channel.position.returned_with:
            raise MailError(tr("The mailbox has ended the link. The node says: {answer}", answer=words))
        return await self._claim.read(timeout - _SILENCE_AFTER_RETURN)

    async def drain(self) -> bytes:
        return await self._claim.read(0)

    async def wait_for_end(self, seconds: int) -> None:
        """Give the BBS so long to hang up, or to hand the link back to its node."""
        # The node tracker also decides by a timer, which wakes no waiter, so look each second.
        for _ in range(seconds):
            if await self._channel.wait_until(
                lambda: self.has_ended or self._channel.position.returned_with, 1
            ):
                return
