"""Keeps what this computer has, or lacks, out of the doctor's findings."""

from packetgui.features.setup.doctor import device_files, installation, sound


def pretend_a_plain_machine(monkeypatch, tmp_path):
    """It has Qt's libraries, and no serial port, sound device, CM108 or ModemManager."""
    monkeypatch.setattr(installation, "missing_libraries", list)
    monkeypatch.setattr(device_files, "find_serial_ports", list)
    monkeypatch.setattr(device_files, "_HID_DEVICES", tmp_path / "no devices")
    monkeypatch.setattr(device_files, "is_running", lambda name: False)
    monkeypatch.setattr(sound, "list_sound_devices", lambda: iter(()))
