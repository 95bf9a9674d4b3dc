"""Every target, by the name that the command takes."""

from tests.fuzz import air, files, host, mail, nodes, telnet, tnc, trace, wires
from tests.fuzz.target import Target

_FRAMES = ("ax25.frame", "ax25.address")
_BELOW_THE_TNC = ("ax25.", "hostmode.")
_TERMINAL, _COMMANDS = "tnc.faces.terminal", "tnc.commands."
_AROUND_A_FACE = (*_BELOW_THE_TNC, _TERMINAL, _COMMANDS)

TARGETS = {
    "frame": Target(air.frame, air.FRAMES, 128),
    "typed": Target(air.typed, air.TYPED, 128),
    "xid": Target(air.xid, air.XIDS, 64),
    "link": Target(air.link, air.LINKS, 200, _FRAMES),
    "overheard": Target(air.overheard, air.LINKS, 200),
    "aprs": Target(air.aprs_report, air.APRS, 262),
    "network": Target(air.network, air.NETWORKS, 257),
    "text": Target(air.text, air.TEXTS, 128),
    "kiss": Target(wires.kiss_stream, wires.KISS, 64),
    "6pack": Target(wires.sixpack_stream, wires.SIXPACK, 64),
    "agwpe": Target(wires.agwpe_stream, wires.AGWPE, 200),
    "hostmode": Target(wires.hostmode, wires.HOSTMODE, 300),
    "crc-hostmode": Target(wires.crc_envelope, wires.CRC_HOSTMODE, 64),
    "tnc-text": Target(wires.tnc_text, wires.TNC_TEXTS, 256),
    "autobin": Target(files.autobin, files.AUTOBIN, 256),
    "yapp": Target(files.yapp, files.YAPP, 300),
    "comp": Target(files.compression, files.COMPRESSED, 256),
    "7plus": Target(files.seven_plus_text, files.SEVEN_PLUS, 800),
    "pcap": Target(files.capture, files.CAPTURES, 256),
    "dos-config": Target(files.dos_configuration, files.DOS_CONFIGS, 256),
    "url": Target(files.device_url, files.URLS, 128),
    "settings": Target(files.settings_file, files.SETTINGS, 256),
    "axudp": Target(host.axudp, host.DATAGRAMS, 64),
    "agwpe-server": Target(host.agwpe_server, host.AGWPE_SERVERS, 200),
    "driver": Target(host.driver, host.DRIVER, 300, (*_FRAMES, "wire.", "hostmode.framing")),
    "tnc-originals": Target(host.originals, host.ORIGINALS, 300),
    "tnc-setting": Target(host.setting_answer, host.SETTING_ANSWERS, 128),
    "remote": Target(host.remote, host.REMOTE, 128, (*_FRAMES, "text.", "transfer.compression")),
    "tnc-commands": Target(tnc.commands, tnc.TNC_COMMANDS, 128, (*_BELOW_THE_TNC, _TERMINAL)),
    "tnc-hostmode": Target(tnc.host_line, tnc.HOST_LINES, 128, _AROUND_A_FACE),
    "tnc-terminal": Target(tnc.terminal, tnc.TERMINAL, 128, (*_BELOW_THE_TNC, _COMMANDS)),
    "tnc-hayes": Target(tnc.hayes, tnc.HAYES, 128, _AROUND_A_FACE),
    "tnc-kiss": Target(tnc.kiss_line, tnc.KISS_LINES, 128, _AROUND_A_FACE),
    "tnc-slip": Target(tnc.slip_line, tnc.SLIP_LINES, 128, _AROUND_A_FACE),
    "tnc-agwpe": Target(tnc.agwpe_line, tnc.AGWPE_LINES, 256, _AROUND_A_FACE),
    "box": Target(tnc.box, tnc.BOX, 128),
    "mail": Target(mail.reply, mail.REPLIES, 400),
    "mail-visit": Target(mail.visit, mail.VISITS, 900),
    "nodes": Target(nodes.replies, nodes.REPLIES, 300),
    "mail-notices": Target(mail.notice, mail.NOTICES, 256),
    "telnet": Target(telnet.stream, telnet.STREAMS, 300),
    "telnet-login": Target(telnet.login, telnet.LOGINS, 200),
    "bpq-monitor": Target(telnet.monitor, telnet.MONITORS, 200, _FRAMES),
    "trace": Target(trace.masked, trace.LINES, 256),
}
