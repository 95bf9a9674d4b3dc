"""What a node says when it is told to connect onward."""

import re

NODE_ANSWER = re.compile(
    rb"(?i)(?:\A|\r)[^\r]*?(?:(?P<no>busy f|failure w|reconnected to|can.t "
    rb"route|no route|not found|invalid|disconnected)"
    rb"|connected to)(?P<whom>[^\r]*)\r"
)


def step_target(step: str) -> str | None:
    """Whom a connect command calls. A node's port number may stand before that."""
    found = re.fullmatch(
        r"(?i)C(?:ONNECT|ONN|ON)? +(?:[0-9]{1,2}[ :] *)?([A-Z0-9#]{2,6}(?:-[0-9]{1,2})?)(?: [ -~]*)?",
        step.strip(),
    )
    return found[1].upper() if found else None
