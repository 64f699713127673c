"""The very text of each form of the standard library's values, and each refusal."""

import array
import collections
import dataclasses
import datetime as dt
import decimal
import enum
import fractions
import functools
import math
import os
import pathlib
import subprocess
import sys
import time
import types
import typing
import unittest
import uuid

import mapcore_cautions
from mapcore_values import encode, encode_message, encode_patch


class FormTest(unittest.TestCase):
    def tearDown(self):
        self.assertEqual(self.cautions(), "")

    def cautions(self):
        mapcore_cautions.known.clear()
        return mapcore_cautions.take().decode()

    def gives(self, value, text):
        self.assertEqual(encode(value).decode(), text)

    def refuses(self, value, *words):
        with self.assertRaises(TypeError) as caught:
            encode(value)
        for word in words:
            self.assertIn(word, str(caught.exception))


def subclass(base, *arguments, **attributes):
    value = type("Own", (base,), {})(*arguments)
    vars(value).update(attributes)
    return value


class StandardForms(FormTest):
    def test_plain_values_keep_every_digit_and_import_no_other_form(self):
        self.gives([-0.0, 1.0, 1, 10**30, math.nan, None], f"[-0.0,1.0,1,{10**30},NaN,null]")
        code = "import sys, mapcore_values as v; v.encode([{1: (2.0, [[]])}]); print(*sys.modules)"
        self.assertNotIn(b"mapcore_forms", subprocess.check_output([sys.executable, "-c", code]))

    def test_keys_are_text_and_two_with_one_text_are_refused(self):
        self.gives({1: 0, 2.0: 0, None: 0, False: 0}, '{"1":0,"2.0":0,"null":0,"false":0}')
        self.gives({(1, "a"): 0, dt.date(2020, 1, 2): 0}, r'{"[1,\"a\"]":0,"2020-01-02":0}')
        self.refuses({1: "a", "1": "b"}, 'a dict with two keys that are both "1" as text')
        self.refuses({"k": [collections.Counter([None, "null"])]}, "\"null\" as text, at ['k'][0]")
        self.refuses({float("nan"): 1, float("nan"): 2}, '"NaN"')
        self.refuses({len: 1}, "type builtin_function_or_method")

    def test_collections_are_arrays_and_objects(self):
        moved = collections.OrderedDict(a=1, b=2)
        moved.move_to_end("a")
        self.gives(moved, '{"b":2,"a":1}')
        for mapping in (collections.Counter, collections.ChainMap, collections.UserDict):
            self.gives(mapping({"a": 1}), '{"a":1}')
        self.gives(collections.defaultdict(list, a=[]), '{"a":[]}')
        self.gives(types.SimpleNamespace(a=1), '{"a":1}')
        pair = collections.namedtuple("Pair", "x y")(1, 2)
        for items in (pair, range(1, 3), array.array("b", [1, 2]), memoryview(b"\1\2")):
            self.gives(items, "[1,2]")
        self.gives([collections.deque([1], 5), {1: 2}.items()], "[[1],[[1,2]]]")
        self.refuses(range(10**30), "type range")

    def test_a_set_is_sorted(self):
        mixed = {"b", 10, (1, 10), None, 9.5, "a", (1, 9), frozenset("yx"), math.nan}
        self.gives(mixed, '[9.5,10,"a","b",[1,9],[1,10],["x","y"],NaN,null]')
        self.gives(set("hgfedcba"), '["a","b","c","d","e","f","g","h"]')

    def test_some_values_are_text(self):
        self.gives([b"\xff\0", bytearray()], '["/wA=",""]')
        self.gives([decimal.Decimal("1.10"), fractions.Fraction(1, 3)], '["1.10","1/3"]')
        self.gives(uuid.UUID(int=1), '"00000000-0000-0000-0000-000000000001"')
        own_path = type("Own", (), {"__fspath__": lambda self: b"a/b"})()
        self.gives([pathlib.Path("a/b"), own_path], '["a/b","a/b"]')
        self.gives([dt.timedelta(1, 0, 50), -dt.timedelta(0, 0.5)], '["PT86400.00005S","-PT0.5S"]')

    def test_a_time_keeps_its_offset_and_a_fold_without_one_gets_a_caution(self):
        zone = dt.timezone(dt.timedelta(hours=1))
        self.gives(dt.datetime(2021, 10, 31, 2, tzinfo=zone, fold=1), '"2021-10-31T02:00:00+01:00"')
        self.gives([dt.time(2), dt.date(2021, 1, 2)], '["02:00:00","2021-01-02"]')
        self.assertEqual(self.cautions(), "")
        self.gives(dt.datetime(2021, 10, 31, 2, fold=1), '"2021-10-31T02:00:00"')
        self.assertIn("fold", self.cautions())

    def test_an_enum_is_its_name_unless_it_is_a_number_or_text_itself(self):
        cut = enum.Flag("Cut", "MASS ANGLE")
        self.gives([enum.Enum("E", {"RED": object()}).RED], '["RED"]')
        self.gives([cut.MASS, cut.MASS | cut.ANGLE, cut(0)], '["MASS","MASS|ANGLE",""]')
        self.gives([enum.IntEnum("E", "A").A, enum.Enum("E", {"A": "a"}, type=str).A], '[1,"a"]')

    def test_a_dataclass_has_all_its_attributes(self):
        @dataclasses.dataclass
        class Fit:
            chi2: float
            points: dataclasses.InitVar[int] = 1
            model: typing.ClassVar[str] = "line"

            def __post_init__(self, points):
                self.reduced = self.chi2 / points

            @functools.cached_property
            def plot(self):
                return object()

        fit = Fit(3.0, 2)
        fit.plot
        self.gives(fit, '{"chi2":3.0,"model":"line","reduced":1.5}')
        self.refuses(Fit, "type type")

    def test_a_subclass_is_its_base_unless_it_holds_more(self):
        for base, content, text in [
            (int, 1, "1"),
            (float, 1, "1.0"),
            (str, "a", '"a"'),
            (complex, 1, '{"re":1.0,"im":0.0}'),
            (list, [1], "[1]"),
            (tuple, [1], "[1]"),
            (set, [1], "[1]"),
            (dict, {"a": 1}, '{"a":1}'),
            (collections.UserDict, {"a": 1}, '{"a":1}'),
            (fractions.Fraction, 1, '"1"'),
        ]:
            self.gives(subclass(base, content), text)
            for around in (lambda x: x, lambda x: [[0, x]], lambda x: [{"k": x}]):
                self.refuses(around(subclass(base, content, unit="GeV")), "Own", "attribute unit")
        slotted = type("Own", (float,), {"__slots__": ["error"]})(1)
        slotted.error = 0.1
        self.refuses(slotted, "attribute error")

    def test_a_dict_may_show_its_items_as_attributes_but_not_hide_any(self):
        bunch = subclass(dict, {"a": 1})
        bunch.__dict__ = bunch
        self.gives(bunch, '{"a":1}')
        firsts = {"items": lambda self: [(key, every[0]) for key, every in dict.items(self)]}
        self.refuses(type("Multi", (dict,), firsts)(a=[1, 2]), "Multi", "other items")

    def test_a_tuple_with_more_than_its_items_is_an_object(self):
        self.gives(subclass(collections.namedtuple("P", "x"), 1, y=2), '{"x":1,"y":2}')
        self.assertIn(b'"tm_gmtoff":0', encode(time.gmtime(0)))
        self.assertIn(b'"st_mtime_ns":', encode(os.stat(".")))

    def test_a_tolist_is_trusted_only_for_the_tensors_that_are_known(self):
        members = {"tolist": lambda self: [1]}
        self.refuses(type("Lengths", (), members)(), "Lengths", "return its tolist()")
        tensor = type("Tensor", (), {**members, "__module__": "torch"})
        self.gives(tensor(), "[1]")
        self.refuses(type("Labelled", (tensor,), {})(), "Labelled")

    def test_what_has_no_form_is_named_with_its_place(self):
        self.refuses({"fits": [0, object()]}, "type object, at ['fits'][1]; return numbers")
        self.refuses((x for x in "a"), "type generator", "list()")
        self.refuses(ValueError("a"), "type ValueError")
        self.refuses(decimal.getcontext(), "type decimal.Context")

    def test_a_cycle_is_refused_but_not_what_is_shared_or_deep(self):
        shared = [{1: {2}, "a": 0}]
        self.gives([shared, shared], '[[{"1":[2],"a":0}],[{"1":[2],"a":0}]]')
        shared.append(types.SimpleNamespace(back=shared))
        self.refuses(shared, "a list that holds itself, at [1]['back']")
        self.gives(functools.reduce(lambda x, _: [x], range(500), 0), "[" * 500 + "0" + "]" * 500)

    def test_lone_surrogates_are_kept_and_a_pair_of_them_is_refused(self):
        self.gives(["caf\udce9", "\ud83d", "\ude00"], r'["caf\udce9","\ud83d","\ude00"]')
        self.refuses({"a": "\ud83d\ude00"}, "surrogate pair")
        self.assertEqual(encode_message({"a": "\ud83d\ude00"}), rb'{"a":"\ud83d\ude00"}')

    def test_a_patch_may_be_an_iterator_but_not_a_set(self):
        self.assertEqual(encode_patch(map(set, ["a", "b"]), [1, 2]), b'[["a"],["b"]]')
        self.assertRaisesRegex(TypeError, "a set has no order", encode_patch, {2, 1}, [1, 2])
