import random


def ways_to_cut(data):
    """The input whole, byte by byte, and at random places."""
    yield [data]
    yield [data[at : at + 1] for at in range(len(data))]
    for seed in range(5):
        cuts = sorted(random.Random(seed).choices(range(len(data) + 1), k=4))
        yield [data[start:end] for start, end in zip([0, *cuts], [*cuts, len(data)], strict=True)]
