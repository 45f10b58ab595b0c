"""Users' text as it may be shown: on the terminal, on a page and in a file for people."""

import re

# Control characters other than tabs and line ends, and those that reorder the text after them.
# One class that leads the pattern is scanned several times faster than two alternatives.
_CONTROLS = re.compile(r"[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069](?<!\r(?=\n))")


def printable(text: str) -> str:
    return _CONTROLS.sub("\ufffd", text)
