"""The manual's commands are run, or at least parsed, and its links are followed."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote

import pytest

from packetgui.cli.arguments import build_parser
from packetgui.ports.url import parse_devices
from scripts import reference
from tests.support.processes import command, free_port, run

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROGRAM = r"(?:packetgui|python3 run\.py)"
PRACTICE = "practice:?air=115200"
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)

# What stands for a synopsis's placeholder: after an option, for one command, or anywhere.
SAMPLES = {
    "--call CALL": "DL1AAA",
    "--device URL": "practice:",
    "--listen URL": "hostmode+tcp://127.0.0.1:{port}",
    "--baud N": "1200",
    "--folder F": "all",
    "--probe PORT": "no-such-port",
    "--report FILE": "new.txt",
    "--trace FILE": "new.jsonl",
    "--step STEP": "BBS",
    "-o FILE": "new.txt",
    "backup FILE": "new.zip",
    "restore FILE": "backup.zip",
    "decode FILE": "frames.wav",
    "encode FILE": "frames.txt",
    "7plus encode FILE": "long.txt",
    "7plus decode FILE": "long.7pl",
    "7plus correct FILE": "long.txt",
    "COMMAND": "monitor",
    "CALL": "ECHO",
    "BOX": "MAIL",
    "DIGI": "DIGI",
    "TO": "DL2BBB",
    "TOPIC": "ALL",
    "DIR": "folder",
    "WAV": "new.wav",
    "REPORT": "long.err",
    "WORDS": "hello",
    "ID": "1",
    "N": "10",
    "S": "1",
    "HZ": "48000",
    "MS": "100",
}


def shown_commands():
    """Those in code blocks, each with what `echo` pipes into it."""
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        fenced = (body for language, body in FENCED.findall(text) if language in ("", "sh", "console"))
        code = "\n".join([*fenced, *re.findall("^    (.*)", FENCED.sub("", text), re.MULTILINE)])
        for line in code.replace("\\\n", " ").splitlines():
            if found := re.search(rf"(?:^(?:\$ )?|(?:^echo (.*))? \| ){PROGRAM}( .*|$)", line):
                arguments = re.split(r" [#|<>]", found[2])[0].strip()
                if arguments.split()[:1] != ["test"]:
                    yield pytest.param(arguments, found[1], id=f"{page.name}: {arguments}")


def filled(synopsis, with_optional):
    text = re.sub(r"[\[\]]", "", synopsis) if with_optional else re.sub(r"\[[^\]]*\]", "", synopsis)
    words = [word.partition("|")[0] for word in shlex.split(text) if word != "..."]

    def sample(before, word):
        keys = (" ".join([*words[:2], word]), f"{before} {word}", f"{words[0]} {word}", word)
        return next((SAMPLES[key].format(port=free_port()) for key in keys if key in SAMPLES), word)

    return list(map(sample, ["", *words], words))


def can_run(words):
    """The others need a display, a device or a fixed port."""
    given = vars(build_parser().parse_args(words))
    devices = [url for name, urls in given.items() if name.endswith("devices") for url in urls]
    if devices and parse_devices(devices)[0].protocol != "practice":
        return False
    return bool(given["command"]) and not given.get("probe")


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    (profile := folder / "profile").mkdir()
    (profile / "settings.toml").write_text(
        f'call = "DL1AAA"\ndevices = ["{PRACTICE}"]\ntx_delay = 80\ninit_commands = ["P 255"]\n'
    )
    (folder / "frames.txt").write_text("DL1AAA>CQ:hello\n")
    (folder / "long.txt").write_text("hello\n" * 100)
    for arguments in (
        "mail send DL2BBB --subject hello",
        "backup backup.zip",
        "encode frames.txt -o frames.wav",
        "7plus encode long.txt",
    ):
        assert run(profile, *arguments.split(), input=b"hello\n", cwd=folder)[0] == 0
    lines = (folder / "long.7pl").read_bytes().splitlines(keepends=True)
    (folder / "damaged").write_bytes(b"".join(lines[:4] + lines[5:]))
    assert run(profile, "7plus", "decode", "damaged", cwd=folder)[0] == 1
    return folder


@pytest.mark.xdist_group("docs")
@pytest.mark.parametrize(("shown", "piped"), list(shown_commands()))
def test_a_shown_command_works(samples, tmp_path, shown, piped):
    can_run(filled(shown, with_optional=True))  # It fails on what the parser refuses.
    words = filled(shown, with_optional=False)
    if not can_run(words) or re.search("--listen (?!URL)", shown):
        return
    shutil.copytree(samples, tmp_path, dirs_exist_ok=True)
    words = [PRACTICE if word == "practice:" else word for word in words]
    name, profile = build_parser().parse_args(words).command, tmp_path / "profile"
    if name in ("monitor", "tnc"):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(command(profile, *words), cwd=tmp_path, **pipes) as process:
            is_up = any(re.search(b"Listening|BEACON", line) for line in process.stdout)
            process.terminate()
            rest = process.stdout.read()
        assert process.returncode == 0 and is_up, rest
        return
    text = " ".join(shlex.split(piped or "DL1AAA>CQ:hello")).encode() + b"\n"
    status, output, errors = run(
        profile, *words, *["--wait", "1"] * (name == "connect"), input=text, cwd=tmp_path
    )
    assert status == 0 or (name == "doctor" and b"system libraries that are not" in output), errors
    assert "ECHO" not in words or text in output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_in_the_prose_exist(page, capsys):
    for mention in re.findall(rf"`{PROGRAM} (?!test|\.\.\.)([^`]+)`", page.read_text(encoding="utf-8")):
        words = filled(mention, with_optional=True)
        with pytest.raises(SystemExit) as end:
            build_parser().parse_args([*words, "--help"])
        known = capsys.readouterr().out
        assert end.value.code == 0 and all(
            w in known for w in words if w.startswith("--") and w != "--version"
        ), mention


def anchors_of(page):
    titles = re.findall("^#+ (.+)", FENCED.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub("`[^`\n]*`", "", FENCED.sub("", page.read_text(encoding="utf-8")))
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose):
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors_of(target)), link


@pytest.mark.parametrize("page", reference.TABLES)
def test_reference_tables_are_made_from_the_code(page):
    made = reference.renewed(page, reference.TABLES[page]())
    assert made == (reference.MANUAL / page).read_text("utf-8"), "run scripts/reference.py"


def test_the_pages_show_every_command():
    commands = re.findall(r"^    (\w+)  ", build_parser().format_help(), re.MULTILINE)
    assert "doctor" in commands
    assert set(commands) <= {each.values[0].partition(" ")[0] for each in shown_commands()}
