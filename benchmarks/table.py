"""Results as a Markdown table."""


def table(head, rows):
    """Each row is printed as soon as it is there."""
    print("| " + " | ".join(head) + " |\n" + "|---" * len(head) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print(flush=True)
