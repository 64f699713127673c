"""Seeded values are encoded, and read back by the documented forms."""

import os
import random
import unittest

from mapcore_values import encode
from reading import agrees, parse
from samples import sample

SEEDS = range(int(os.environ.get("SEEDS", 2000)))


def damaged(form, r):
    """The form with one part changed or left out."""
    if isinstance(form, (list, dict)) and form:
        copy = form.copy()
        key = r.choice(list(form) if isinstance(form, dict) else range(len(form)))
        if r.random() < 0.3:
            del copy[key]
        else:
            copy[key] = damaged(form[key], r)
        return copy
    return "other" if form != 7 else None


class RoundTrip(unittest.TestCase):
    def test_each_value_is_read_back_and_a_damaged_one_is_not(self):
        for seed in SEEDS:
            r = random.Random(seed)
            value = sample(r)
            with self.subTest(seed=seed):
                line = encode(value)
                self.assertNotIn(b"\n", line)
                form = parse(line.decode())
                self.assertTrue(agrees(form, value), line)
                self.assertFalse(agrees(damaged(form, r), value), line)

    def test_two_keys_are_both_kept_or_refused(self):
        keys = [1, "1", 1.5, "1.5", None, "null", True, "true", (1,), "[1]", b"a", "YQ==", "x"]
        keys += [float("nan"), float("nan"), "NaN", float("inf"), "Infinity", 2**70, str(2**70)]
        refused = 0
        for seed in SEEDS:
            r = random.Random(seed)
            value = {key: n for n, key in enumerate(r.sample(keys, 3))}
            value = r.choice([value, [value], [value, {"a": 1}], {"a": value}, [[value]]])
            try:
                self.assertTrue(agrees(parse(encode(value)), value), value)
            except TypeError as error:
                self.assertIn("a dict with two keys that are both", str(error))
                refused += 1
        self.assertTrue(0 < refused < len(SEEDS) / 4, refused)
