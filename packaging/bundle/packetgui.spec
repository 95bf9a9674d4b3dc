# PyInstaller's recipe: see docs/installing.md.
# It makes a folder. A single file would be unpacked at each start, also of the PTT guard.
from pathlib import Path

ROOT = Path(SPECPATH).parents[1]
SOURCE = ROOT / "src"
# Features, transports and port drivers are imported by name, which PyInstaller cannot follow.
OWN_MODULES = [
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(SOURCE.glob("packetgui/**/*.py"))
]
# These must be of the same age as the system's sound plugins, graphics drivers and C library.
FROM_THE_SYSTEM = (
    "libasound.so", "libjack.so", "libportaudio.so", "libgbm.so", "libgcc_s.so", "libstdc++.so", "libmvec.so"
)

analysis = Analysis(
    ["entry.py"],
    pathex=[str(SOURCE)],
    hiddenimports=OWN_MODULES,
    datas=[
        (str(ROOT / "resources"), "packetgui/resources"),
        (str(ROOT / "docs"), "packetgui/docs"),
        (str(ROOT / "LICENSE"), "."),
    ],
    # Nothing here needs them, and PyInstaller would load the first two at each start, also of the PTT guard.
    excludes=["pkg_resources", "setuptools", "tkinter"],
    # numba files its cache under a loop's source path. Without the source that path is relative, and the
    # modem would be compiled again in every working directory.
    module_collection_mode={"packetgui.modem": "py"},
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="packetgui", upx=False)
files = [each for each in analysis.binaries + analysis.datas if not each[0].startswith(FROM_THE_SYSTEM)]
COLLECT(program, files, name="packetgui", upx=False)
