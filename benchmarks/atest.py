"""Dire Wolf's decoder, as a yardstick."""

import re
import resource
import subprocess

SETTINGS = {
    300: (["-P", "D"], ["-P", "D+"]),
    1200: (["-P", "E+"], ["-P", "E"], ["-P", "D+"], ["-P", "F+"]),
    9600: ([], ["-P", "+"]),
}
"""What is worth trying with Dire Wolf 1.6."""


def atest(path, baud, flags=()):
    """The frames that it heard, and the CPU seconds that it took."""
    modem = ["-B", str(baud)] + ["-g"] * (baud > 1200)
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    report = subprocess.run(["atest", *modem, *flags, "-h", path], capture_output=True, check=True).stdout
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    frames = []
    for offset, row in re.findall(rb"  ([0-9a-f]{3}): ((?: [0-9a-f]{2}){1,16})", report):
        frames += [b""] * (offset == b"000")
        frames[-1] += bytes.fromhex(row.decode())
    return frames, seconds
