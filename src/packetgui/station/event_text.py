"""This module puts the events of a link into the operator's words."""

from packetgui.hostmode.status import LinkStatus, LinkStatusKind
from packetgui.i18n import tr, trn
from packetgui.session.events import Closed, DisconnectReason, Opened, Origin
from packetgui.store.contacts import Contact
from packetgui.text.stream import frame_text
from packetgui.transfer.protocol import Failure

_EXCERPT_LENGTH = 60


def opened(event: Opened, contact: Contact) -> str:
    """Return the line that begins a link, with what the address book knows of the station."""
    known = ", ".join(filter(None, (contact.name, contact.qth, contact.locator)))
    route = f"{event.route} ({known})" if known else event.route
    match event.origin:
        case Origin.OUTGOING:
            return tr("Connected to {route}", route=route)
        case Origin.INCOMING:
            return tr("Connected: called by {route}", route=route)
        case Origin.FOUND:
            return tr("Still connected to {route}", route=route)


def closed(event: Closed) -> str:
    """Return the line that says why a link or a call has ended. It has no full stop."""
    peer = event.route.peer
    return {
        DisconnectReason.CLOSED_BY_US: tr("Disconnected from {peer}", peer=peer),
        DisconnectReason.CLOSED_BY_PEER: tr("Disconnected by {peer}", peer=peer),
        DisconnectReason.CANCELLED: tr("The call to {peer} was cancelled", peer=peer),
        DisconnectReason.BUSY: tr("{peer} is busy, or takes no calls", peer=peer),
        DisconnectReason.NO_ANSWER: tr("No answer from {route}", route=event.route),
        DisconnectReason.FAILED: tr("Link failure: {peer} has stopped answering", peer=peer),
        DisconnectReason.REFUSED_BY_TNC: tr(
            "The TNC would not call {peer}: {answer}", peer=peer, answer=event.detail
        ),
        DisconnectReason.VANISHED: tr("The TNC no longer has the link with {peer}", peer=peer),
    }.get(event.ending, event.detail.removesuffix("."))


def undelivered(event: Closed) -> list[str]:
    """Return the warnings about bytes that the link has not delivered."""
    lines = []
    if data := event.unconfirmed:
        lines.append(
            trn(
                "{n} byte may not have arrived: {text}",
                "{n} bytes may not have arrived: {text}",
                len(data),
                text=_excerpt(data),
            )
        )
    if event.unsent:
        lines.append(not_sent(event.unsent))
    return lines


def not_sent(data: bytes) -> str:
    return trn(
        "{n} byte was not sent: {text}", "{n} bytes were not sent: {text}", len(data), text=_excerpt(data)
    )


def disturbed(status: LinkStatus) -> str:
    """Return the warning about a link reset or a rejected frame (FRMR)."""
    peer = status.route.peer
    report = status.report.hex(" ").upper()
    if status.what is LinkStatusKind.REJECT_BY_PEER:
        return tr("{peer} rejected a frame as invalid ({report})", peer=peer, report=report)
    if status.what is LinkStatusKind.REJECT_BY_US:
        return tr("{peer} sent an invalid frame ({report})", peer=peer, report=report)
    return tr("The link with {peer} was reset. Text may be doubled or missing here.", peer=peer)


def sync_lost() -> str:
    return tr("Bytes were lost on the line to the TNC. Data sent or received just now may be damaged.")


def transfer_failure(failure: Failure | None, reason: bytes) -> str:
    """Return why a file transfer has failed, as part of a sentence. `reason` is the peer's own text."""
    cause = {
        Failure.REFUSED_BY_PEER: tr("the other station has refused it"),
        Failure.CANCELLED_BY_PEER: tr("the other station has cancelled it"),
        Failure.BAD_CHECKSUM: tr("its checksum is wrong"),
        Failure.BAD_SIZE: tr("its size is not the announced one"),
        Failure.UNEXPECTED_DATA: tr("the other station has sent something else"),
    }.get(failure or Failure.CANCELLED, tr("you have cancelled it"))
    return f"{cause} ({_excerpt(reason)})" if reason else cause


def _excerpt(data: bytes) -> str:
    text = frame_text(data[:_EXCERPT_LENGTH]).strip().replace("\n", " ⏎ ")
    if len(data) > _EXCERPT_LENGTH:
        text += "…"
    return tr("“{text}”", text=text)
