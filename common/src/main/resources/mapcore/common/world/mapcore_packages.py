"""The version of a package, found without importing it. Kernels and the master ask alike."""

from __future__ import annotations

import importlib.machinery
import os
import re
import sys
from io import open  # The kernel watches the built-in one.
from os import listdir

PYTHON = "Python"
MISSING = "none"


def text_of(*path: str) -> str:
    try:
        with open(os.path.join(*path), encoding="utf-8", errors="replace") as file:
            return file.read()
    except OSError:
        return ""


def installed_version(folder: str, module: str) -> str:
    """What the installer's records in a folder say of one of its modules."""
    try:
        records = sorted(name for name in listdir(folder) if name.endswith("-info"))
    except OSError:
        return ""
    own = [name for name in records if re.split("[-.]", name)[0].lower() == module.lower()]
    own = own or [
        name
        for name in records
        if module in text_of(folder, name, "top_level.txt").split()
        or f"\n{module}/__init__." in "\n" + text_of(folder, name, "RECORD")
    ]
    versions = set()
    for name in own:
        for file in (("METADATA",), ("PKG-INFO",), ()):
            versions.update(re.findall(r"(?m)^Version: *(\S+)", text_of(folder, name, *file))[:1])
    return " or ".join(sorted(versions))


def version_of(spec: importlib.machinery.ModuleSpec | None, by_content: bool = True) -> str:
    """Empty if it cannot be told, or if the module declares none and `by_content` is false."""
    if spec is None:
        return MISSING
    place = next(iter(spec.submodule_search_locations or ()), spec.origin) or ""
    version = installed_version(os.path.dirname(place), spec.name)
    if version or not (spec.origin or "").endswith(".py"):
        return version
    source = text_of(spec.origin or "")
    declared = re.search(r"""(?m)^__version__\b[^=\n]*= *["']([^"']+)["']""", source)
    if declared or not by_content:
        return declared[1] if declared else ""
    import zlib

    return f"with the checksum {zlib.crc32(source.encode()):08x}"


def python_version() -> str:
    """Releases that differ in the third number give the same results."""
    return "%d.%d" % sys.version_info[:2]


if __name__ == "__main__":
    import importlib.util

    del sys.path[:1]
    wanted = sys.argv[1]
    found = None if wanted == PYTHON else importlib.util.find_spec(wanted)
    print(python_version() if wanted == PYTHON else version_of(found) or MISSING)
