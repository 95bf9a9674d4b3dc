"""This module connects to a host and logs in, and says in the operator's words why that has failed."""

import asyncio
import errno
import os
import socket
from pathlib import Path

from msgspec import Struct

from packetgui.errors import DeviceError, PacketError
from packetgui.i18n import tr
from packetgui.ports.open_stream import open_stream
from packetgui.ports.streams.base import Stream, describe
from packetgui.ports.streams.trace import TRACE
from packetgui.ports.url import DeviceUrl
from packetgui.session.events import DisconnectReason
from packetgui.store.secrets import host_secret_name, load_secret
from packetgui.text.stream import frame_text
from packetgui.wire.telnet import HostKind
from packetgui.wire.telnet_login import BpqLogin, Login, LoginFailure

PASSWORD_VARIABLE = "PACKETGUI_PASSWORD"
_WINLINK_PASSWORD = "CMSTelnet"
"""Every user gives this one to a Winlink server. The account's own password is proved later, in B2F."""
_MAX_QUOTE = 160


class HostError(DeviceError):
    """A HostError says why there is no connection to a host, or no login."""

    def __init__(self, reason: DisconnectReason, text: str) -> None:
        super().__init__(text)
        self.reason = reason


async def connect_to(url: DeviceUrl) -> Stream:
    """Open a TCP connection to the host, and send nothing. Raise HostError if that fails."""
    try:
        stream = await open_stream(url)
    except DeviceError as error:
        raise _connect_error(url, error) from error
    except UnicodeError as error:  # The resolver cannot even encode the name.
        raise _unknown_host(url) from error
    stream.watch_for_dead_line()
    return stream


class Connector(Struct, frozen=True):
    """A Connector makes logged-in connections to one host."""

    url: DeviceUrl
    secrets_file: Path
    may_send: asyncio.Event
    """No connection is opened, and no byte is written, while this is clear."""

    async def open(self, call: str, bpq_mode: bytes = b"") -> tuple[Stream, Login]:
        """Connect and log in, as the URL's user or else with this callsign. Raise HostError if that fails."""
        clock = asyncio.get_running_loop().time
        user = (self.url.user or call).encode()
        await self.wait_until_may_send()
        started = clock()
        stream = await connect_to(self.url)
        if self.url.host_kind is HostKind.BPQ:
            login: Login = BpqLogin(user, clock(), clock() - started, bpq_mode)
        else:
            login = Login(self.url.host_kind, user, clock())
        try:
            await self._log_in(stream, login, call)
        except BaseException:
            stream.close()
            raise
        return stream, login

    async def wait_until_may_send(self) -> None:
        while not self.may_send.is_set():
            await self.may_send.wait()

    async def _log_in(self, stream: Stream, login: Login, call: str) -> None:
        clock = asyncio.get_running_loop().time
        while not login.is_over:
            if login.wants_password:
                login.give_password(await self._password(call))
            elif login.has_answer:
                await self.wait_until_may_send()
                stream.write(login.take_answer(clock()))
            else:
                await self._read(stream, login)
        if login.failure:
            raise _login_error(self.url, self.url.user or call, login.failure, login.last_words)

    async def _read(self, stream: Stream, login: Login) -> None:
        clock = asyncio.get_running_loop().time
        try:
            data = await stream.read(max(0.0, login.deadline - clock()))
        except DeviceError as error:
            login.hang_up()
            if login.failure is LoginFailure.HUNG_UP and not stream.was_closed_by_peer:
                raise line_lost(self.url, stream) from error
            return
        if data:
            login.feed(data, clock())
        else:
            login.expire()

    async def _password(self, call: str) -> bytes:
        """Return the stored password, or else the environment's. Raise HostError if there is none."""
        fallback = os.environ.get(PASSWORD_VARIABLE, "")
        if self.url.host_kind is HostKind.WINLINK:
            fallback = fallback or _WINLINK_PASSWORD
        name = host_secret_name(self.url.address, self.url.user, call)
        try:
            text = await asyncio.to_thread(load_secret, self.secrets_file, name) or fallback
        except PacketError as error:
            if not fallback:
                raise HostError(DisconnectReason.NO_PASSWORD, str(error)) from error
            text = fallback
        # A second line would reach the host as a command.
        password = b"".join(text.encode(errors="surrogateescape").splitlines()[:1])
        if not password:
            message = tr(
                "{host} needs a password for {user}, and none is stored. "
                "Enter it in the window, or set {variable}.",
                host=self.url.address,
                user=self.url.user or call,
                variable=PASSWORD_VARIABLE,
            )
            raise HostError(DisconnectReason.NO_PASSWORD, message)
        for spelling in {password, password.upper()}:
            TRACE.hide(spelling)
        return password


def line_lost(url: DeviceUrl, stream: Stream) -> HostError:
    """Return the error for a connection that has broken."""
    text = tr("The connection to {host} is lost: {cause}.", host=url.address, cause=stream.loss_cause)
    return HostError(DisconnectReason.LINE_LOST, text)


def _unknown_host(url: DeviceUrl) -> HostError:
    name = url.host_and_port[0]
    text = tr("The host name {name} was not found. Check its spelling, and your network.", name=name)
    return HostError(DisconnectReason.UNKNOWN_HOST, text)


def _connect_error(url: DeviceUrl, error: DeviceError) -> HostError:
    cause = error.__cause__
    if isinstance(cause, socket.gaierror):
        return _unknown_host(url)
    # If a name has several addresses, asyncio only joins the texts of their errors.
    if isinstance(cause, ConnectionRefusedError) or f"[Errno {errno.ECONNREFUSED}]" in str(cause):
        text = tr(
            "{host} has refused the connection. Check the port, and that the program there is running.",
            host=url.address,
        )
        return HostError(DisconnectReason.CONNECTION_REFUSED, text)
    if isinstance(cause, TimeoutError):
        text = tr("{host} has not answered in time. Check the address, and your network.", host=url.address)
        return HostError(DisconnectReason.HOST_TIMEOUT, text)
    words = describe(cause) if isinstance(cause, OSError) else str(error).rstrip(".")
    text = tr("{host} cannot be reached: {cause}.", host=url.address, cause=words)
    return HostError(DisconnectReason.HOST_UNREACHABLE, text)


def _login_error(url: DeviceUrl, user: str, failure: LoginFailure, last_words: bytes) -> HostError:
    host = url.address
    reason = DisconnectReason.LOGIN_FAILED
    match failure:
        case LoginFailure.WRONG_USER:
            reason = DisconnectReason.WRONG_USER
            text = tr("{host} does not accept the user {user}.", host=host, user=user)
        case LoginFailure.WRONG_PASSWORD:
            reason = DisconnectReason.WRONG_PASSWORD
            text = tr("{host} has refused the password for {user}.", host=host, user=user)
        case LoginFailure.WRONG_KIND:
            text = tr(
                "{host} does not offer the login of kind={kind}. Check the port and the kind.",
                host=host,
                kind=url.host_kind.value,
            )
        case LoginFailure.HUNG_UP:
            text = tr("{host} has closed the connection during the login.", host=host)
    if quote := " ".join(frame_text(last_words[-_MAX_QUOTE:]).split()):
        text = tr("{text} It said: “{words}”", text=text, words=quote)
    return HostError(reason, text)
