"""This module holds the command table. `#HELP` and the reference in the manual are made from it."""

from collections.abc import Iterator

from packetgui.ax25.address import show_controls
from packetgui.tnc.channel import TncChannel
from packetgui.tnc.client import Client
from packetgui.tnc.commands import links, modes, radio, station, values
from packetgui.tnc.commands.invocation import Answer, Command, Invocation, Scope
from packetgui.tnc.commands.values import IgnoredSetting, LinkNumber, Number
from packetgui.tnc.engine import Tnc
from packetgui.tnc.firmware import Emulation

NONE, CLIENT, TNC, PORT, CHANNEL = Scope
_SWITCH = (0, 1)
_CALLS = "[+|- CALL ...]"


def commands_of(firmware: Emulation) -> list[Command]:
    return [command for command in COMMANDS if firmware.has(command.name)]


def usage(command: Command, firmware: Emulation) -> str:
    """Return the command's name with its arguments, such as `O 1-7`."""
    limits = command.limits_in(firmware)
    return " ".join(filter(None, (command.name, limits and f"{limits[0]}-{limits[1]}", command.syntax)))


def settings(tnc: Tnc, client: Client, channel: TncChannel, *scopes: Scope) -> Iterator[tuple[str, str]]:
    """Yield the name of each setting in these scopes, and the value that would restore it.

    With several ports, a port's setting has a prefix such as `2:`.
    """
    for command in commands_of(tnc.firmware):
        if command.scope not in scopes:
            continue
        show = command.stored_value or command.run
        ports = [each.number for each in tnc.radio_ports] if command.scope is PORT else [None]
        for port in ports:
            prefix = f"{port}:" if len(ports) > 1 else ""
            yield prefix + command.name, str(show(Invocation(tnc, client, channel, command, named_port=port)))


def _help(invocation: Invocation) -> Answer:
    firmware = invocation.tnc.firmware
    lines = (
        f"{usage(each, firmware):24} {each.description.partition('. ')[0].rstrip('.')}"
        for each in commands_of(firmware)
    )
    return "\r".join(["Commands:", *(line.replace("`", "") for line in lines)])


def _summary(invocation: Invocation) -> Answer:
    shown = settings(invocation.tnc, invocation.client, invocation.channel, CLIENT, TNC, PORT, CHANNEL)
    return "\r".join(["Parameters:", *(f"{name} {show_controls(value)}" for name, value in shown)])


def _version(invocation: Invocation) -> Answer:
    return invocation.tnc.firmware.version


# fmt: off
COMMANDS = (
    Command("A", Number("adds_linefeed"), "Terminal mode adds LF to CR", CLIENT, _SWITCH),
    Command("B", radio.dama,
            "Shows 1 while a DAMA master rules. A value sets the DAMA timeout in seconds; 0 ignores "
            "masters.", TNC, (0, 600), stored_value=lambda invocation: str(invocation.tnc.dama_timeout)),
    Command("C", links.connect,
            "Connects. On channel 0 it sets the unproto path. Port 0 reaches this TNC itself, with no "
            "airtime.", CLIENT, syntax="[PORT:]CALL [DIGI ...]",
            stored_value=lambda invocation: str(invocation.client.unproto)),
    Command("D", links.disconnect,
            "Disconnects after the queued data. A second `D` does so at once; a third awaits no answer."),
    Command("E", Number("echo"), "Terminal mode echoes", CLIENT, _SWITCH),
    Command("F", values.round_trip,
            "The round trip assumed for each hop. On a link it shows the measured one.", CHANNEL,
            (1, 65_535)),
    Command("G", links.get,
            "Fetches the oldest item, in hostmode. `G0` takes only data, `G1` only status.", limits=_SWITCH),
    Command("H", station.heard_list,
            "The heard list. 0 and 1 switch it, 2 clears it; `H 2 n`, or `H n` from 3, sets its length.",
            TNC, syntax="[n]",
            stored_value=lambda invocation: f"{invocation.tnc.heard.is_on} {invocation.tnc.heard.limit}"),
    Command("I", links.own_call, "Own callsign", CHANNEL, syntax="CALL"),
    Command("JHOST", modes.hostmode, "Terminal mode, hostmode, hostmode with events", limits=(0, 2)),
    Command("K", station.clock,
            "Time stamps: 1 on status, 2 on the monitor too. Also sets `dd.mm.yy`, `mm/dd/yy` and "
            "`hh:mm:ss`.", CLIENT, (0, 2), stored_value=lambda invocation: str(invocation.client.timestamps)),
    Command("L", links.link_counts,
            "The state of the links. In hostmode: unread status, unread frames, unsent, unacknowledged, "
            "tries, state."),
    Command("M", station.monitor,
            "What the monitor shows. C keeps it on in terminal mode during a link.", CLIENT,
            syntax=f"NIUSC {_CALLS}"),
    Command("N", LinkNumber("tries"), "Tries; 0 is endless", CHANNEL, (0, 255)),
    Command("O", values.window,
            "Window. On a link it shows the one in use.", CHANNEL, (1, 7),
            stored_value=values.auto_or_value("window")),
    Command("P", Number("persistence"), "Persistence", PORT, (0, 255)),
    Command("QRES", modes.reset,
            "Ends the links, restores the defaults and enters terminal mode. What hosts share is left "
            "alone while another is connected."),
    Command("QUIT", modes.restart,
            "Ends the links and enters terminal mode. There is no operating system to return to."),
    Command("R", station.digipeater,
            "Digipeats: 1 where the next station was heard, 2 on the other ports", CLIENT, (0, 2), _CALLS),
    Command("S", links.select, "Selects a channel, in terminal mode", syntax="CHANNEL"),
    Command("T", Number("tx_delay", is_time=True),
            "TX delay. KISS carries at most 2.55 s.", PORT, (0, 10_000)),
    Command("U", station.connect_text,
            "Connect text, sent unless 0. With 2, `//q` ends a link in terminal mode.", CLIENT, (0, 2),
            "[TEXT]", station.stored_connect_text),
    Command("V", _version, "The version"),
    Command("W", Number("slot_time", is_time=True), "Slot time", PORT, (0, 32_767)),
    Command("X", station.transmitter,
            "0 stops all transmitting for this host. With a port, only there.", CLIENT, _SWITCH,
            stored_value=station.stored_transmitter),
    Command("Y", station.caller_limit,
            "Callers are refused once so many links are open", CLIENT, syntax="n",
            stored_value=lambda invocation: str(invocation.client.caller_limit)),
    Command("Z", Number("flow"),
            "Terminal flow control: 1 holds output while you type, 2 is XON/XOFF, 3 both", CLIENT, (0, 3)),
    Command("1", _summary, "Lists the settings"),
    Command("2", radio.all_statistics, "Lists the counters of `@ST` for all ports, and clears them"),
    Command("@A1", LinkNumber("rise_weight"),
            "Weight of the old round trip against a longer one", CLIENT, (0, 65_535)),
    Command("@A2", LinkNumber("fall_weight"),
            "Weight of the old round trip against a shorter one", CLIENT, (0, 65_535)),
    Command("@A3", LinkNumber("timeout_factor"), "T1 as a multiple of the round trip", CLIENT, (2, 16)),
    Command("@B", lambda invocation: str(invocation.client.free_buffers), "Free buffers, of 32 bytes"),
    Command("@C", IgnoredSetting("0"),
            "No meaning: the modem finds a carrier without a squelch level", CLIENT, (0, 63)),
    Command("@D", Number("full_duplex"),
            "Full duplex. Above 1 a TNC3 would stay keyed; here that counts as 1.", PORT, (0, 60)),
    Command("@F", IgnoredSetting("0"), "No meaning: nothing is sent between transmissions", CLIENT, _SWITCH),
    Command("@I", LinkNumber("ipoll_limit"),
            "An open frame shorter than this is resent as its own poll", CLIENT, (0, 256)),
    Command("@K", modes.kiss,
            "Turns the line into a KISS TNC. `@K ?` shows SMACK while the port's TNC speaks it, and else "
            "KISS. TFPCR's `@K text` is refused: that text is the device's start string here.", syntax="[?]"),
    Command("@L", station.fixed_ports,
            "Names the port of a station, for `C` and `R`. `-` clears the list.", TNC,
            syntax="PORT:CALL ..."),
    Command("@M", Number("eight_bits"),
            "Terminal mode shows 8 bits, or 7 and `^` for control characters", CLIENT, _SWITCH),
    Command("@N", station.ignored,
            "Ignores the calls and UI frames of these stations. With 1, of all others.", CLIENT,
            syntax=f"[0|1] {_CALLS}"),
    Command("@P", Number("pid", target="channel"),
            "This channel's PID, until the next start", limits=(0, 255)),
    Command("@S", links.link_state, "The link's state, as in `L`"),
    Command("@ST", radio.port_statistics,
            "A port's counters. Port, baud; frames, I frames and confirmed ones sent; frames, I frames and"
            " accepted ones heard; bad frames. `-` clears them.", syntax="[PORT]"),
    Command("@T2", LinkNumber("ack_delay", is_time=True),
            "Wait before an acknowledgement", CLIENT, (0, 65_535),
            stored_value=values.auto_or_value("ack_delay", is_time=True)),
    Command("@T3", LinkNumber("idle_check", is_time=True),
            "Checks an idle link; 0 is never", CLIENT, (0, 3_600_000)),
    Command("@T4", IgnoredSetting("0"), "No meaning: a DAMA slave answers its poll at once",
            CLIENT, (0, 65_535)),
    Command("@TA", Number("tx_tail", is_time=True), "TX tail", PORT, (0, 2550)),
    Command("@U", Number("polls_unproto"), "Unproto frames carry the poll bit", CLIENT, _SWITCH),
    Command("@V", Number("checks_calls"),
            "`tf27` takes only what looks like an amateur callsign", CLIENT, _SWITCH),
    Command("#AP", LinkNumber("auto"), "Autoparameters", CLIENT, _SWITCH),
    Command("#AT", modes.hayes, "Turns the line into a Hayes modem"),
    Command("#AX25", values.protocol_version,
            "Calls with AX.25 2.2: 22 always, 20 a station known to speak it. 0 also refuses such calls. "
            "On a link it shows the version in use.", CHANNEL, syntax="0|20|22"),
    Command("#BAUD", lambda invocation: str(invocation.port.medium.rate), "The port's speed on the air"),
    Command("#BEEP", IgnoredSetting("CRM"), "No meaning: there is no beeper", CLIENT, syntax="NCRM"),
    Command("#BOX", station.mailbox,
            "The personal mailbox answers calls. Only the host that owns it may ask.", limits=_SWITCH),
    Command("#C", station.callers,
            "Ignores the calls of these stations (`-`), or of all others (`+`)", CLIENT, syntax=_CALLS),
    Command("#DB", radio.duo_baud, "Duo-baud: only one port transmits at a time", TNC, _SWITCH),
    Command("#FLAGS", IgnoredSetting("0"),
            "No meaning: the TX delay is always filled with flags", CLIENT, (0, 16)),
    Command("#HELP", _help, "Lists the commands"),
    Command("#HTH", LinkNumber("hop_to_hop"),
            "The first digipeater acknowledges, so T1 does not grow with the path", CLIENT, _SWITCH),
    Command("#LEFT", links.left_over,
            "Frames unsent and unacknowledged on the link whose end was fetched last"),
    Command("#LEVEL", radio.modem_level, "A sound port's transmit level, in percent", limits=(1, 100)),
    Command("#LPM", IgnoredSetting("1"), "No meaning: the computer lets its CPU sleep", CLIENT, _SWITCH),
    Command("#MPM", Number("shows_ports"),
            "Texts carry the port, as in `2:fm DL1AAA to CQ`. On by itself with several ports.", CLIENT,
            _SWITCH),
    Command("#PACLEN", links.frame_length, "The frame length that suits the link now"),
    Command("#PORT", values.default_port,
            "The port for a station that was not heard", CHANNEL, syntax="PORT"),
    Command("#PS", lambda invocation: "NO PROCESSES", "No meaning: there is no operating system"),
    Command("#RAW", Number("raw", target="client.monitor"),
            "Monitor items carry whole frames. Each is one code 4 text: `#raw [port=N] own=0 [modulo=128] "
            "[db=12.5 repaired=0] hex=FRAME`. Ignore unknown keys.", limits=_SWITCH),
    Command("#SLIP", modes.slip, "The line carries IP datagrams for this channel's link", limits=_SWITCH),
    Command("#STAT", links.link_statistics, "The link's terms, round trip and I frames, as `key=value`"),
    Command("#TEST", radio.modem_test,
            "A sound port's test signal, for 5 or up to 30 seconds. Alone it shows good, repaired, bad and"
            " aborted frames, then bits and errors of the pattern.",
            syntax="[low|high|flags|pattern [SECONDS]|stop|reset]"),
    Command("#VER", _version, "The version"),
)
# fmt: on
