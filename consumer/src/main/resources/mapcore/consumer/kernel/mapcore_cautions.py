"""Why the run may not give what a serial loop would. Each is sent before the next reply."""

from __future__ import annotations

import json

unsent: list[bytes] = []
known: set[tuple[str, str]] = set()


def add(cause: str, mend: str) -> None:
    if (cause, mend) not in known:
        known.add((cause, mend))
        unsent.append(b"caution %b\n" % json.dumps([cause, mend]).encode())


def take() -> bytes:
    lines = b"".join(unsent)
    unsent.clear()
    return lines
