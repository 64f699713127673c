"""Reads a result as docs/values.md says, with none of the code that wrote it."""

import array
import base64
import collections.abc
import dataclasses
import datetime as dt
import decimal
import enum
import fractions
import json
import pathlib
import re
import types
import uuid

import mpmath
import numpy as np
import pandas as pd
from scipy import optimize, sparse
from scipy.spatial.transform import Rotation

SEQUENCES = (list, tuple, range, array.array, collections.deque)
ARRAYS = (np.ndarray, pd.Index, pd.api.extensions.ExtensionArray)


def parse(text):
    def distinct(pairs):
        assert len(dict(pairs)) == len(pairs), f"a name stands twice in {pairs}"
        return dict(pairs)

    return json.loads(text, object_pairs_hook=distinct)


def agrees(form, value):
    """Whether the parsed JSON, read as the value's type, is exactly the value."""
    try:
        return bool(compare(form, value))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        return False


def items(form, values):
    return type(form) is list and len(form) == len(values) and all(map(agrees, form, values))


def is_name(name, key):
    try:
        return agrees(name, key) or agrees(parse(name), key)
    except ValueError:
        return False


def fields(form, pairs):
    pairs = list(pairs.items() if hasattr(pairs, "items") else pairs)
    return len(form) == len(pairs) and all(
        is_name(name, key) and agrees(form[name], item) for name, (key, item) in zip(form, pairs)
    )


def seconds(form):
    sign, number = re.fullmatch(r"(-?)PT([\d.]+)S", form).groups()
    return fractions.Fraction(sign + number)


def compare(form, value):
    if value is None or value is pd.NA or value is pd.NaT or value is np.ma.masked:
        return form is None
    if isinstance(value, (np.generic, np.ndarray)):
        return compare_numpy(form, value)
    package = type(value).__module__.partition(".")[0]
    if package in OTHERS and not isinstance(value, ARRAYS):
        return OTHERS[package](form, value)
    if isinstance(value, bool):
        return form is value
    if isinstance(value, int):
        return type(form) is int and form == value
    if isinstance(value, float):
        is_float = type(form) is float or form in ("NaN", "Infinity", "-Infinity")
        return is_float and float(form).hex() == value.hex()
    if isinstance(value, str):
        return form == value
    if isinstance(value, complex):
        return fields(form, {"re": value.real, "im": value.imag})
    if isinstance(value, SEQUENCES + ARRAYS):
        return items(form, list(value))
    if isinstance(value, collections.abc.Mapping):
        return fields(form, value)
    if dataclasses.is_dataclass(value) or isinstance(value, types.SimpleNamespace):
        return fields(form, vars(value))
    if isinstance(value, (set, frozenset)):
        rest = list(form)
        for item in value:
            rest.pop([agrees(each, item) for each in rest].index(True))
        return type(form) is list and not rest
    return type(form) is str and compare_text(form, value)


def compare_text(form, value):
    kind = type(value)
    if isinstance(value, enum.Flag):
        return kind(sum(kind[name].value for name in form.split("|") if name)) == value
    if isinstance(value, enum.Enum):
        return kind[form] is value
    if isinstance(value, (bytes, bytearray)):
        return base64.b64decode(form, validate=True) == value
    if isinstance(value, dt.timedelta):
        return seconds(form) * 10**6 == value // dt.timedelta(microseconds=1)
    if isinstance(value, (dt.datetime, dt.time)):
        read = kind.fromisoformat(form)
        return read == value and read.utcoffset() == value.utcoffset()
    if isinstance(value, dt.date):
        return kind.fromisoformat(form) == value
    kinds = (decimal.Decimal, fractions.Fraction, uuid.UUID, pathlib.PurePath)
    return isinstance(value, kinds) and repr(kind(form)) == repr(value)


def compare_numpy(form, value):
    dtype = value.dtype
    if value.ndim:
        return items(form, [value[i, ...] for i in range(len(value))])
    if dtype.names:
        return fields(form, {name: value[name] for name in dtype.names})
    if isinstance(value, np.ndarray):
        return agrees(form, value[()])
    if dtype.kind in "mM" and np.isnat(value):
        return form is None
    if dtype.kind == "M":
        return np.datetime64(form) == value
    if dtype.kind == "m":
        if form[-1] in "YM":
            return np.timedelta64(int(form[:-1].replace("P", "")), form[-1]) == value
        fine = np.datetime_data(dtype)[0] in ("ns", "ps")
        unit, per_second = ("ps", 10**12) if fine else ("us", 10**6)
        if dtype.name.endswith("[ns]"):
            unit, per_second = "ns", 10**9
        return seconds(form) * per_second == int(value.astype(f"m8[{unit}]").astype("i8"))
    if dtype.char == "G":
        return fields(form, {"re": value.real, "im": value.imag})
    if dtype.char == "g":
        return type(form) is str and repr(np.longdouble(form)) == repr(value)
    return agrees(form, value.item())


def compare_pandas(form, value):
    if isinstance(value, pd.Series):
        return fields(form, [(value.index[i], value.iloc[i]) for i in range(len(value))])
    if isinstance(value, pd.DataFrame):
        rows, columns = map(range, value.shape)
        parts = {"index": value.index, "columns": value.columns}
        parts["data"] = [[value.iat[i, j] for j in columns] for i in rows]
        parts.update(index_names=list(value.index.names), column_names=list(value.columns.names))
        return fields(form, parts)
    if isinstance(value, pd.Timestamp):
        read = pd.Timestamp(form)
        return read.value == value.value and read.utcoffset() == value.utcoffset()
    if isinstance(value, pd.Timedelta):
        return seconds(form) * 10**9 == value.value
    if isinstance(value, pd.Period):
        return pd.Period(*form.split(" ")) == value
    closed = {"(]": "right", "[)": "left", "[]": "both", "()": "neither"}[form[0] + form[-1]]
    return pd.Interval(*parse(f"[{form[1:-1]}]"), closed) == value


def compare_scipy(form, value):
    if sparse.issparse(value):
        read = sparse.coo_matrix((form["data"], form["coords"]), shape=form["shape"])
        return len(form) == 3 and np.array_equal(read.toarray(), value.toarray())
    if isinstance(value, Rotation):
        return fields(form, {"quat": value.as_quat()})
    if isinstance(value, optimize.LbfgsInvHessProduct):
        return fields(form, {"sk": value.sk, "yk": value.yk})
    if isinstance(value, dict):
        return fields(form, value)
    named = {name: getattr(value, name) for name in getattr(value, "_fields", ())}
    more = {k: v for k, v in getattr(value, "__dict__", {}).items() if not k.startswith("_")}
    more.pop("correlation", None)
    return fields(form, {**named, **more}) if more else items(form, value)


def compare_mpmath(form, value):
    if isinstance(value, mpmath.matrix):
        return items(form, [[value[i, j] for j in range(value.cols)] for i in range(value.rows)])
    if isinstance(value, mpmath.mpc):
        return fields(form, {"re": value.real, "im": value.imag})
    with mpmath.workprec(max(53, value.bc)):
        return type(form) is str and mpmath.mpf(form) == value


OTHERS = {"pandas": compare_pandas, "scipy": compare_scipy, "mpmath": compare_mpmath}
