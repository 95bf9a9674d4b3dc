"""This script uses a profile on a full or read-only disk, and prints each result. Run it under UNSHARE."""

import io
import json
import shutil
import subprocess
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

from packetgui.cli.main import main
from packetgui.errors import PacketError
from packetgui.features.logbook import store as log
from packetgui.store import downloads, secrets, settings_file
from tests.support.profiles import FIRST, files_of, unpack_sample

UNSHARE = ["unshare", "--map-root-user", "--mount"]
MOUNT = ["mount", "-t", "tmpfs", "-o", "size=1m", "none"]


def can_mount():
    with tempfile.TemporaryDirectory() as folder:
        tried = shutil.which("unshare") and subprocess.run([*UNSHARE, *MOUNT, folder], capture_output=True)
    return bool(tried) and tried.returncode == 0


def try_everything(fault, folder, is_migrated):
    disk = folder / "disk"
    disk.mkdir()
    subprocess.run([*MOUNT, disk], check=True)
    profile = unpack_sample(disk / "profile")
    if is_migrated:
        log.save(profile.database(False), [])
    before = files_of(profile.data)
    if fault == "full":
        with suppress(OSError):
            (disk / "filler").write_bytes(bytes(1 << 20))
    else:
        subprocess.run(["mount", "-o", "remount,bind,ro", disk], check=True)

    def command(*arguments):
        sys.stdin = io.TextIOWrapper(io.BytesIO(b"text"))
        with redirect_stderr(io.StringIO()) as errors:
            return main([*map(str, arguments), "--profile", str(profile.data)]), errors.getvalue()

    def call(function, *arguments):
        try:
            function(*arguments)
        except PacketError as error:
            return 1, str(error)
        return 0, ""

    def read():
        with redirect_stdout(io.StringIO()) as output:
            command("mail", "export")
        return output.getvalue() + log.search(profile.database(False), {})[0][0].note

    seen = {
        "read": read(),
        "mail": command("mail", "send", "DL2BBB", "--subject", "S"),
        "restore": command("restore", FIRST / "backup.zip"),
        "backup to that disk": command("backup", disk / "b.zip"),
        "backup": command("backup", folder / "rescue.zip"),
        "log": call(log.save, profile.database(False), [log.LogEntry(2, 0, 0, "A")]),
        "settings": call(settings_file.update, profile.settings, {"name": "B"}),
        "password": call(secrets.save_secret, profile.secrets, "A", "B"),
        "download": call(downloads.save_new, profile.downloads, "a", b"a"),
    }
    # SQLite may leave the empty files that it had begun.
    after = {name: data for name, data in files_of(profile.data).items() if name[-4:] not in ("-wal", "-shm")}
    return seen | {"is unchanged": after == before}


if __name__ == "__main__":
    print(json.dumps(try_everything(sys.argv[1], Path(sys.argv[2]), sys.argv[3] == "today")))
