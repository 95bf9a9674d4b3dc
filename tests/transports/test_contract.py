"""Every transport keeps the rules in session/transport.py. A new one needs a rig here."""

import pkgutil
import random

import pytest

from packetgui import transports
from packetgui.ax25.address import Route
from packetgui.errors import InputError
from packetgui.session.events import DisconnectReason, Origin, Phase
from tests.support.transport_rigs import RIGS

DATA = random.Random(1).randbytes(60_000)


@pytest.fixture(params=RIGS)
def rig(request, loop, monkeypatch, tmp_path):
    return RIGS[request.param](loop, monkeypatch, tmp_path)


def check_accounting(rig, sent):
    """Each byte is delivered, unconfirmed or unsent, in that order, and the peer has what we claim."""
    [closed] = rig.closed
    delivered = rig.channel.bytes_delivered
    assert sent[delivered:] == closed.unconfirmed + closed.unsent
    assert sent.startswith(rig.peer_received())
    assert delivered <= len(rig.peer_received()) <= delivered + len(closed.unconfirmed)


def test_each_transport_has_a_rig():
    packages = {module.name for module in pkgutil.iter_modules(transports.__path__) if module.ispkg}
    assert {each.package for each in RIGS.values()} == packages


def test_nothing_is_sent_until_the_operator_calls(rig):
    rig.loop.wait(120)
    assert rig.sent_count() == 0


def test_a_link_carries_every_byte_value_both_ways_and_ends_cleanly(rig):
    every_value = bytes(range(256))
    channel = rig.call()
    assert [(each.channel, each.origin) for each in rig.opened] == [(channel.number, Origin.OUTGOING)]
    rig.peer_send(every_value)
    rig.do(lambda: channel.send(every_value * 3))
    assert channel.open_frames + channel.bytes_delivered > 0
    rig.loop.until(lambda: rig.received == every_value)
    rig.do(channel.disconnect)
    rig.loop.until(lambda: rig.closed)
    assert rig.closed[0].ending is DisconnectReason.CLOSED_BY_US
    assert channel.bytes_delivered == 3 * 256
    assert channel.is_idle
    check_accounting(rig, every_value * 3)


def test_the_channel_can_be_used_again_after_the_peer_has_hung_up(rig):
    channel = rig.call()
    rig.peer_hang_up()
    rig.loop.until(lambda: rig.closed)
    assert [each.ending for each in rig.closed] == [DisconnectReason.CLOSED_BY_PEER]
    assert rig.call() is channel
    assert len(rig.opened) == 2


def test_no_call_is_placed_while_transmitting_is_off(rig):
    rig.change(transmit=False)
    with pytest.raises(InputError, match="switched off"):
        rig.do(lambda: rig.channel.connect(rig.route))
    # The transport must obey by itself too, since the switch may be thrown just after the station's check.
    rig.do(lambda: rig.station.transports.for_route(rig.route).connect(1, rig.route))
    rig.loop.wait(60)
    assert rig.sent_count() == 0


def test_queued_data_waits_while_transmitting_is_off(rig):
    channel = rig.call()
    rig.loop.wait(5)
    rig.do(lambda: (channel.send(b"held back"), rig.switch(transmit=False)))
    rig.loop.wait(2)
    assert rig.peer_received() == b""
    assert channel.open_frames == 1
    rig.change(transmit=True)
    rig.loop.until(lambda: not channel.open_frames)
    assert rig.peer_received() == b"held back"


def test_a_call_can_be_cancelled(rig):
    rig.do(lambda: (rig.channel.connect(rig.route), rig.channel.send(b"early"), rig.channel.disconnect()))
    rig.loop.wait(60)
    assert [each.ending for each in rig.closed] == [DisconnectReason.CANCELLED]
    assert not rig.opened
    check_accounting(rig, b"early")


def test_withdrawn_frames_never_arrive(rig):
    channel = rig.call()
    rig.do(lambda: channel.send(DATA))
    rig.loop.until(rig.peer_received)
    rig.do(lambda: channel.withdraw(channel.open_frames))
    rig.loop.until(lambda: not channel.open_frames)
    assert len(rig.peer_received()) == channel.bytes_delivered < len(DATA)
    assert DATA.startswith(rig.peer_received())


def test_a_second_disconnect_gives_up_the_queue_and_accounts_for_it(rig):
    channel = rig.call()
    rig.do(lambda: channel.send(DATA))
    rig.loop.until(rig.peer_received)
    rig.do(lambda: (channel.disconnect(), channel.disconnect()))
    rig.loop.until(lambda: rig.closed)
    assert rig.closed[0].unsent
    check_accounting(rig, DATA)


def test_a_device_that_vanishes_is_reported_and_loses_no_byte_silently(rig):
    channel = rig.call()
    rig.do(lambda: channel.send(DATA))
    rig.loop.until(rig.peer_received)
    rig.do(rig.unplug)
    rig.loop.until(lambda: rig.closed or rig.station.transports.fault)
    rig.do(rig.station.close)
    assert channel.left_data_behind
    check_accounting(rig, DATA)


def test_stopping_ends_each_open_link_once(rig):
    channel = rig.call()
    rig.do(lambda: channel.send(DATA))
    rig.loop.until(rig.peer_received)
    rig.do(rig.station.transports.stop)
    rig.loop.wait(30)
    assert channel.progress.phase is Phase.IDLE
    check_accounting(rig, DATA)


def test_a_port_that_does_not_exist_is_refused(rig):
    with pytest.raises(InputError, match="no radio port 7"):
        rig.do(lambda: rig.channel.connect(Route.parse("7:DB0XYZ")))
    assert rig.channel.is_idle
