"""A result as JSON."""

from __future__ import annotations

import json
import os

TYPE_CHECKING = False  # Importing typing would add a tenth to the start-up time.
if TYPE_CHECKING:
    from typing import Any


def plain(value: Any) -> Any:
    """The JSON form of a value that the json module does not know."""
    kind = type(value)
    if isinstance(value, complex):
        return {"re": value.real, "im": value.imag}
    if hasattr(value, "__dataclass_fields__") and not isinstance(value, type):
        return {name: getattr(value, name) for name in value.__dataclass_fields__}
    if hasattr(value, "tolist"):
        listed = value.tolist()
        return str(value) if type(listed) is kind else listed
    if kind.__module__ in ("decimal", "fractions") or isinstance(value, os.PathLike):
        return str(value)
    if kind.__module__ == "datetime" and hasattr(value, "isoformat"):
        return value.isoformat()
    raise TypeError(
        f"a result cannot hold a value of type {kind.__qualname__}; "
        "return numbers, text, lists or dicts"
    )


ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=plain)


def encode(value: Any) -> bytes:
    # Lone surrogates stand for bytes that are not UTF-8, and become JSON escapes.
    return ENCODER.encode(value).encode("utf-8", "backslashreplace")
