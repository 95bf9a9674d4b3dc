"""The cost of a frame with 200 links at once, beside its cost with 10.

.venv/bin/python -m benchmarks.crowd

Each link carries 10,240 bytes at 9600 Bd between two TNCs on a simulated frequency. The cost is the processor
time of both TNCs, their hosts and the frequency, over the frames on the air, and the best of three runs.
"""

import time

from benchmarks.table import table
from tests.support.crowd import run_crowd


def measure(links, loss):
    costs = []
    for _ in range(3):
        start = time.process_time()
        outcome = run_crowd(links, loss=loss)
        costs.append((time.process_time() - start) / outcome.frames)
    return min(costs), outcome


def lines():
    for loss in (0, 0.1):
        few = measure(10, loss)[0]
        cost, outcome = measure(200, loss)
        complete = sum(outcome.received[call] == data for call, data in outcome.sent.items())
        goodput = sum(map(len, outcome.received.values())) / outcome.seconds
        yield f"{loss:.0%}", complete, f"{goodput:.0f}", f"{outcome.longest_wait:.0f}", f"{cost / few:.2f}"


if __name__ == "__main__":
    table(("Loss", "Complete", "B/s in all", "Longest wait, s", "Cost, times that with 10 links"), lines())
