import json
import os
import socket
import subprocess
import sys
import tty
from contextlib import suppress

import pytest
import serial

from packetgui.features.setup.doctor import device_files, installation, sound
from packetgui.features.setup.doctor.findings import Finding, Grade
from packetgui.features.setup.doctor.report import save_report
from packetgui.station.settings import Settings
from tests.support.machine import pretend_a_plain_machine
from tests.support.processes import free_port, tnc_process


@pytest.fixture(autouse=True)
def opened(monkeypatch, tmp_path):
    """The serial ports that get opened. This computer's own devices are kept out."""
    names, really_open = [], serial.Serial.open
    monkeypatch.setattr(serial.Serial, "open", lambda port: names.append(port.port) or really_open(port))
    pretend_a_plain_machine(monkeypatch, tmp_path)
    monkeypatch.setattr(sound, "measure", lambda options: -12.0)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    return names


@pytest.fixture
def cable():
    """A port's name, and a function that tells what was written to it."""
    near, far = os.openpty()
    tty.setraw(far)
    os.set_blocking(near, False)

    def written():
        with suppress(BlockingIOError):
            return os.read(near, 4096)
        return b""

    yield os.ttyname(far), written
    os.close(near)
    os.close(far)


def save(folder, **settings):
    (folder / "settings.toml").write_text("".join(f"{k} = {json.dumps(v)}\n" for k, v in settings.items()))


def test_a_new_profile_is_healthy_and_is_not_made(run_here, tmp_path):
    status, text, _ = run_here(tmp_path / "new", "doctor")
    assert status == 0 and "Python" in text and text.endswith("No problem was found.\n")
    assert not (tmp_path / "new").exists()


def test_a_missing_library_is_a_problem_that_names_its_package(run_here, tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "missing_libraries", lambda: ["libxcb-cursor.so.0"])
    status, text, _ = run_here(tmp_path, "doctor")
    assert status == 1
    assert "sudo apt install libxcb-cursor0" in text


def test_a_profile_that_cannot_be_made(run_here, tmp_path):
    (tmp_path / "file").touch()
    status, text, _ = run_here(tmp_path / "file" / "profile", "doctor")
    assert status == 1 and "cannot be both read and written" in text


@pytest.mark.parametrize("url", ["hostmode://{}", "kiss://{}?tnc=tapr", "6pack://{}", "sound://?ptt=rts:{}"])
def test_unasked_it_opens_no_port(run_here, tmp_path, monkeypatch, opened, cable, url):
    monkeypatch.setattr(device_files, "find_serial_ports", lambda: [cable[0]])
    save(tmp_path, devices=[url.format(cable[0])])
    status, text, _ = run_here(tmp_path, "doctor")
    assert (status, opened) == (0, []) and cable[0] in text.partition("\nDevices")[2]


@pytest.mark.parametrize(
    "url", ["hostmode+tcp://{}", "kiss+tcp://{}?tnc=tf", "agwpe://{}", "sound://?ptt=rigctld:{}"]
)
def test_unasked_it_writes_nothing_to_the_network(run_here, tmp_path, url):
    with socket.create_server(("127.0.0.1", 0)) as server:
        save(tmp_path, devices=[url.format(f"127.0.0.1:{server.getsockname()[1]}")])
        assert run_here(tmp_path, "doctor")[0] == 0
        with server.accept()[0] as line:
            assert line.recv(100) == b""
    status, text, _ = run_here(tmp_path, "doctor")
    assert status == 1 and "Cannot reach" in text


@pytest.mark.parametrize("how", [("--probe", "{}"), ("--device", "hostmode://{}"), ("--device", "kiss://{}")])
@pytest.mark.parametrize("more", [{}, {"misspelt": 1}])
def test_a_ptt_port_stays_shut_under_any_name(run_here, tmp_path, opened, cable, how, more):
    (alias := tmp_path / "by-id").symlink_to(cable[0])
    save(tmp_path, devices=[f"sound://?ptt=-dtr:{cable[0]}"], **more)
    status, text, _ = run_here(tmp_path, "doctor", how[0], how[1].format(alias))
    assert (status, opened) == (1, []) and "stays shut" in text


def test_a_port_that_a_program_holds_stays_shut(run_here, tmp_path, opened, cable):
    with os.fdopen(os.open(cable[0], os.O_RDWR | os.O_NOCTTY)) as port:
        holder = subprocess.Popen([sys.executable, "-c", "input()"], stdin=port)
    with holder:
        status, text, _ = run_here(tmp_path, "doctor", "--probe", cable[0])
        holder.kill()
    assert (status, opened) == (1, []) and f"({holder.pid})" in text


def test_a_silent_port_gets_one_probe_and_a_kiss_port_none(run_here, tmp_path, cable):
    status, text, _ = run_here(tmp_path, "doctor", "--device", f"hostmode://{cable[0]}?baud=9600")
    assert (status, cable[1]()) == (1, b"\1" * 5) and "No hostmode TNC answers" in text
    save(tmp_path, devices=[f"kiss://{cable[0]}?tnc=tapr"])
    status, text, _ = run_here(tmp_path, "doctor", "--probe", cable[0])
    assert (status, cable[1]()) == (0, b"") and "is open" in text


def test_it_names_a_tnc_and_no_frame_reaches_the_modem(run_here, tmp_path):
    link, address = tmp_path / "port", f"127.0.0.1:{free_port()}"
    more = ("--firmware", "tf27", "--call", "DL1AAA", "--listen", f"hostmode+tcp://{address}")
    with socket.create_server(("127.0.0.1", 0)) as modem:
        with tnc_process(
            tmp_path, f"hostmode+pty://{link}", f"kiss+tcp://127.0.0.1:{modem.getsockname()[1]}", *more
        ):
            status, text, _ = run_here(
                tmp_path, "doctor", "--probe", link, "--device", f"hostmode+tcp://{address}"
            )
        with modem.accept()[0] as line, line.makefile("rb") as stream:
            sent = stream.read()
    assert (
        status == 0
        and "Found TheFirmware 2.7b at 115200 baud." in text
        and "Found TheFirmware 2.7b.\n" in text
    )
    assert b"\xc0\x01" in sent and b"\xc0\x00" not in sent  # The TX delay, but no data.


@pytest.mark.parametrize("is_broken", [False, True])
def test_a_report_has_no_secret(run_here, tmp_path, monkeypatch, is_broken):
    monkeypatch.setenv("HOME", str(tmp_path))
    (profile := tmp_path / "profile").mkdir()
    device = f"{'kis' if is_broken else 'kiss'}://{tmp_path}/port?start=PASS%20sesame&stop=sesame"
    save(
        profile,
        devices=[device],
        init_commands=["U 1 sesame"],
        connect_text="sesame",
        name="sesame",
        tx_delay=170,
    )
    for name in ("passwords.json", "errors.log"):
        (profile / name).write_text("sesame")
    status, text, _ = run_here(profile, "doctor", "--report", tmp_path / "report.txt")
    report = (tmp_path / "report.txt").read_text()
    assert status == 1 and "~/profile" in report and "sesame" not in report and str(tmp_path) not in report
    assert (
        "sesame" in text if is_broken else "tx_delay = 170" in report and "kiss://~/port?start=..." in report
    )


def test_a_report_may_name_a_folder_that_is_not_in_the_locales_charset(tmp_path):
    finding = Finding(Grade.GOOD, "/K\udcc3\udcb6ln")
    save_report(tmp_path / "report.txt", [finding], Settings())
    assert "/Köln" in (tmp_path / "report.txt").read_text("utf-8")
