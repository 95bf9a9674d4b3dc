"""10,000 simulated links with loss, duplicates, long fades and resets.

.venv/bin/python -m benchmarks.links [LINKS]
"""

import sys
from collections import Counter

from benchmarks.table import table
from tests.support.rough_air import storm


def lines(links, broken):
    for version in ("2.0", "2.2"):
        outcomes = [storm(seed, version == "2.2") for seed in range(links // 2)]
        faulty = [(version, seed, faults) for seed, (_, faults) in enumerate(outcomes) if faults]
        broken += faulty
        counts = Counter(how for how, _ in outcomes)
        yield version, counts["whole"], counts["reset"], counts["failed"], len(faulty)


if __name__ == "__main__":
    broken = []
    head = "AX.25", "Whole", "Reset, and said so", "Ended early", "Data astray without a warning"
    table(head, lines(int(sys.argv[1]) if sys.argv[1:] else 10_000, broken))
    sys.exit("\n".join(map(str, broken)) or None)
