"""The files in packaging/. scripts/shell_files.py renews the man page and the completions."""

import re
import shlex
import shutil
import subprocess

import pytest

from packetgui.assets import MANUAL
from packetgui.cli.arguments import build_parser
from scripts import shell_files
from scripts.shell_files import PACKAGING


def run(program, *arguments, package=None, **options):
    if not shutil.which(program):
        pytest.skip(f"needs {program}, from the Debian package {package or program}")
    done = subprocess.run([program, *arguments], capture_output=True, encoding="utf-8", **options)
    return done.returncode, done.stdout + done.stderr


def test_the_man_page_and_the_completions_are_fresh():
    stale = [path.name for path, text in shell_files.files().items() if path.read_text("utf-8") != text]
    assert not stale, "run scripts/shell_files.py"


def test_the_desktop_entry_is_valid():
    entry = PACKAGING / "packetgui.desktop"
    assert run("desktop-file-validate", entry, package="desktop-file-utils") == (0, "")


def test_the_appstream_data_lacks_only_what_needs_a_web_address():
    data = PACKAGING / "packetgui.metainfo.xml"
    _, report = run("appstreamcli", "validate", "--no-net", "--format=yaml", data, package="appstream")
    faults = set(re.findall(r"tag: (\S+)\s+severity: (?:error|warning)", report))
    assert faults - {"url-homepage-missing"} == {"cid-desktopapp-is-not-rdns"}


def test_the_man_page_formats_without_a_warning():
    assert run("groff", "-man", "-ww", "-z", "-Tutf8", PACKAGING / "packetgui.1", package="groff-base") == (
        0,
        "",
    )


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("mail fe", "fetch"),
        ("tnc --firmware tf", "tf27"),
        ("decode --no", "--no-repair"),
        ("decode h", "heard.wav"),
    ],
)
def test_bash_completes(tmp_path, typed, offered):
    (tmp_path / "heard.wav").touch()
    script = f"""source "$0"; COMP_WORDS=(packetgui {typed}); COMP_CWORD={len(typed.split())}
    _shtab_packetgui; echo "${{COMPREPLY[@]}}" """
    completion = PACKAGING / "completion" / "packetgui.bash"
    assert run("bash", "-c", script, completion, cwd=tmp_path) == (0, offered + "\n")


def test_zsh_can_read_its_completion():
    assert run("zsh", "-n", PACKAGING / "completion" / "_packetgui") == (0, "")


def test_the_unit_starts_a_tnc_for_this_computer_only():
    command = re.search(r"ExecStart=(.*)", (PACKAGING / "packetgui-tnc.service").read_text("utf-8"))[1]
    arguments = build_parser().parse_args(shlex.split(command)[1:])
    assert {url.host_and_port[0] for url in arguments.listen} == {"127.0.0.1"}


def test_the_manual_holds_its_own_pictures():
    pages = "".join(page.read_text("utf-8") for page in MANUAL.glob("*.md"))
    pictures = {(MANUAL / name).resolve() for name in re.findall(r"!\[[^\]]*\]\(([^)]+)\)", pages)}
    assert pictures and pictures <= set(MANUAL.resolve().rglob("*"))
