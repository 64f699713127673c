"""The Python kernel: loads a function and evaluates it for a consumer.

Requests come on descriptor 3 and replies go to descriptor 4; ProtocolKernel.java
describes them. Needs Python 3.8 and nothing but its standard library.
"""

from __future__ import annotations

import importlib
import importlib.machinery
import importlib.util
import json
import mmap
import os
import sys
import time
import types

import mapcore_cautions as cautions
import mapcore_values
from mapcore_values import encode

TYPE_CHECKING = False  # Importing typing would add a tenth to the start-up time.
if TYPE_CHECKING:
    from typing import Any, Callable, Sequence

REQUESTS, REPLIES, LOG = 3, 4, 2


class Context(types.ModuleType):
    """What `import mapcore` gives the function."""

    core_id = 0
    call_id = ""
    positions: Sequence[int] = ()
    seeds: Sequence[int] = ()
    _index = 0

    @property
    def position(self) -> int | None:
        return self.positions[self._index] if self.positions else None

    @property
    def seed(self) -> int | None:
        return self.seeds[self._index] if self.seeds else None


class ShippedLoader(importlib.machinery.SourceFileLoader):
    """Loads a shipped copy under the original's path.

    Tracebacks then name the user's file, and data beside `__file__` is found on
    hosts that share the folder.
    """

    def __init__(self, name: str, original: str, copy: str) -> None:
        super().__init__(name, original)
        self.copy = copy

    def get_data(self, path: str) -> bytes:
        return super().get_data(self.copy if path == self.path else path)

    def get_code(self, fullname: str) -> types.CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


class ShippedFinder:
    """Finds modules among the shipped files before anywhere else."""

    def __init__(self, shipped: str, root: str) -> None:
        self.shipped = shipped
        self.root = root

    def spec_of(self, name: str, file: str) -> importlib.machinery.ModuleSpec:
        original, copy = os.path.join(self.root, file), os.path.join(self.shipped, file)
        loader = ShippedLoader(name, original, copy)
        spec = importlib.machinery.ModuleSpec(name, loader, origin=original)
        spec.has_location = True
        if os.path.basename(file) == "__init__.py":
            spec.submodule_search_locations = [os.path.dirname(copy), os.path.dirname(original)]
        return spec

    def find_spec(
        self, name: str, path: object = None, target: object = None
    ) -> importlib.machinery.ModuleSpec | None:
        stem = os.path.join(*name.split("."))
        for file in (os.path.join(stem, "__init__.py"), stem + ".py"):
            if name not in sys.builtin_module_names and os.path.isfile(
                os.path.join(self.shipped, file)
            ):
                return self.spec_of(name, file)
        return None


def reply_error(error: BaseException) -> bytes:
    import traceback

    report = traceback.TracebackException.from_exception(error)
    own = (__file__, mapcore_values.__file__, importlib.__file__, json.encoder.__file__)
    was_spread = any(frame.name == "spread" for frame in report.stack)
    report.stack[:] = [
        frame
        for frame in report.stack
        if frame.filename not in own and not frame.filename.startswith("<frozen ")
    ]
    description = {"message": f"{type(error).__name__}: {error}"}
    if report.stack or isinstance(error, SyntaxError):
        description["traceback"] = "".join(report.format())
    elif isinstance(error, TypeError) and " required " in str(error) and not was_spread:
        description["message"] += "; a point is one argument, unless --spread passes its fields"
    return b"error " + encode(description)


def send(data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(REPLIES, rest) :]


def spreading(function: Callable[..., Any]) -> Callable[[Any], Any]:
    def spread(point: Any) -> Any:
        if isinstance(point, dict):
            return function(**point)
        return function(*point) if isinstance(point, list) else function(point)

    return spread


def attribute(owner: Any, name: str) -> Any:
    try:
        return getattr(owner, name)
    except AttributeError as error:
        import difflib

        for likely in difflib.get_close_matches(name, dir(owner), n=1):
            error.args = (f"{error}; did you mean {likely}?",)
        raise


def load(settings: dict[str, Any]) -> Callable[[Any], Any]:
    """Imports the function's module, runs the init code in it, and returns the function."""
    target = settings["function"]
    finder = ShippedFinder(settings["shipped"], target["root"])
    sys.meta_path.insert(0, finder)
    sys.path.append(sys.path[0])
    sys.path[:1] = [settings["shipped"], target["root"]]
    sys.argv = [target.get("file", target["module"])]
    if "file" in target:
        spec = finder.spec_of(target["module"], target["file"])
        module = importlib.util.module_from_spec(spec)
        sys.modules[spec.name] = module
        assert spec.loader is not None
        spec.loader.exec_module(module)
    else:
        module = importlib.import_module(target["module"])
    for code in settings["init"]:
        exec(compile(code, "<init>", "exec"), vars(module))
    function: Any = module
    for name in target["name"].split("."):
        function = attribute(function, name)
    if not callable(function):
        raise TypeError(f"{target['name']} is not a function")
    loaded: Callable[[Any], Any] = function
    return spreading(loaded) if settings["spread"] else loaded


def run_batch(
    function: Callable[[Any], Any], context: Context, batch: dict[str, Any], spool: mmap.mmap
) -> None:
    now, seek, deadline = time.time, os.lseek, batch["deadline"]
    unsent = cautions.unsent
    spool.seek(0)
    write: Callable[[bytes], object] = spool.write
    logged = seek(LOG, 0, os.SEEK_END)
    started = now()
    for context._index, point in enumerate(batch["points"]):
        try:
            value = function(point)
            micros = abs(now() - started) * 1e6
            # Asking how long the log is takes a microsecond, and so would writing to it.
            if micros >= 1:
                logged = seek(LOG, 0, os.SEEK_END)
            # Plain numbers skip the encoder, which would take longer than a fast function.
            if type(value) is int or (type(value) is float and value - value == 0):
                line = b"%d %d ok %r\n" % (micros, logged, value)
            else:
                line = b"%d %d ok %b\n" % (micros, logged, encode(value))
        except (Exception, SystemExit) as error:
            micros = abs(now() - started) * 1e6
            logged = seek(LOG, 0, os.SEEK_END)
            line = b"%d %d %b\n" % (micros, logged, reply_error(error))
        if unsent:
            line = cautions.take() + line
        try:
            write(line)
        except ValueError:  # The spool is full.
            write = send
            write(line)
        # The consumer counts on this order: first the reply, then the look at the clock.
        started = now()
        if started > deadline:
            break
    send(b"end\n")


def run_patch(function: Callable[[Any], Any], patch: dict[str, Any]) -> None:
    try:
        results = function(patch["points"])
        reply = b"ok " + encode(list(results) if hasattr(results, "__next__") else results)
    except (Exception, SystemExit) as error:
        reply = reply_error(error)
    send(cautions.take() + reply + b"\n")


def main() -> None:
    os.set_inheritable(REQUESTS, False)
    os.set_inheritable(REPLIES, False)
    sys.dont_write_bytecode = True
    getattr(sys, "set_int_max_str_digits", int)(0)
    context = sys.modules["mapcore"] = Context("mapcore")
    function: Callable[[Any], Any] = str
    send(b"mapcore 1 batch\n")
    for line in os.fdopen(REQUESTS, "rb"):
        verb, _, text = line.partition(b" ")
        request = json.loads(text)
        if verb == b"call":
            cautions.known.clear()
            context.call_id, context.core_id = request["callId"], request["coreId"]
            os.environ.update(MAPCORE_CALL_ID=context.call_id, MAPCORE_CORE_ID=str(context.core_id))
        elif verb == b"init":
            with open(request["spool"], "r+b") as file:
                spool = mmap.mmap(file.fileno(), 0)
            try:
                function = load(request)
                send(cautions.take() + b"ready\n")
            except (Exception, SystemExit) as error:
                send(reply_error(error) + b"\n")
        else:
            context.positions, context.seeds = request["positions"], request["seeds"]
            if verb == b"batch":
                run_batch(function, context, request, spool)
            else:
                run_patch(function, request)


if __name__ == "__main__":
    main()
