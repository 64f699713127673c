"""The very text of each form of numpy's, pandas's, scipy's and mpmath's values."""

import mpmath
import numpy as np
import pandas as pd
import test_standard_forms as standard
from mapcore_values import encode, encode_patch
from reading import agrees, parse
from scipy import integrate, interpolate, optimize, sparse, stats
from scipy.spatial.transform import Rotation


class NumpyForms(standard.FormTest):
    def test_numbers_are_exact(self):
        self.gives([np.float32(0.1), np.uint64(2**64 - 1)], f"[0.10000000149011612,{2**64 - 1}]")
        self.gives([np.array(1.5), np.matrix([[1]]), np.zeros((2, 0))], "[1.5,[[1]],[[],[]]]")
        self.gives({np.int64(1): 0, np.float64(0.5): 0, np.str_("a"): 0}, '{"1":0,"0.5":0,"a":0}')
        self.gives([np.str_("a\0"), np.bytes_(b"a\0")], r'["a\u0000","YQA="]')
        self.refuses({np.int64(1): 0, "1": 0}, "two keys")
        third = np.longdouble(1) / 3
        text = f'["{third!s}",{{"re":"0.0","im":"1e+30"}}]'
        with np.printoptions(legacy="1.13"):
            self.gives([third, np.longdouble("1e30") * 1j], text)

    def test_times_are_text_in_any_unit(self):
        times = np.array(["2020-01-02", "2020-01-02T00:00:00.000000001", "NaT"], "M8[ns]")
        self.gives(times, '["2020-01-02T00:00:00","2020-01-02T00:00:00.000000001",null]')
        self.gives([times[0].astype("M8[D]"), np.datetime64("12000")], '["2020-01-02","12000"]')
        spans = [np.timedelta64(5, unit) for unit in ("ns", "h", "M")]
        self.gives(spans, '["PT0.000000005S","PT18000S","P5M"]')

    def test_masks_and_the_names_of_fields_are_kept(self):
        self.gives([np.ma.array([1, 2], mask=[0, 1]), np.ma.masked], "[[1,null],null]")
        rows = np.rec.array([(1, 2.5)], names="n,x")
        self.gives([rows, rows[0]], '[[{"n":1,"x":2.5}],{"n":1,"x":2.5}]')
        masked = np.ma.array(np.asarray(rows), mask=[(0, 1)])
        self.gives([masked, masked[0]], '[[{"n":1,"x":null}],{"n":1,"x":null}]')

    def test_the_items_of_an_array_of_objects_are_looked_at(self):
        self.gives(np.array([{1}, None]), "[[1],null]")
        self.refuses(np.array([{1: 0, "1": 0}]), "two keys")

    def test_an_array_with_a_unit_is_refused(self):
        lengths = np.ones(1).view(type("Quantity", (np.ndarray,), {}))
        self.gives(lengths, "[1.0]")
        lengths.unit = "km"
        self.refuses(lengths, "Quantity", "attribute unit")
        self.refuses(standard.subclass(np.float64, 1, unit="km"), "attribute unit")
        self.refuses(np.ma.array(lengths), "Quantity")

    def test_a_polynomial_has_its_coefficients(self):
        self.gives(np.poly1d([2, 1]), '{"coeffs":[2,1]}')
        text = '{"basis":"Chebyshev","coef":[1.0],"domain":[0.0,2.0],"window":[-1.0,1.0]}'
        self.gives(np.polynomial.Chebyshev([1], [0, 2], [-1, 1]), text)


class PandasForms(standard.FormTest):
    def test_a_series_is_an_object_by_label(self):
        self.gives(pd.Series(list("abb")).value_counts(), '{"b":2,"a":1}')
        self.gives(pd.Series([1, None], dtype="Int64"), '{"0":1,"1":null}')
        self.gives(pd.Series({("a", 1): pd.NaT}), r'{"[\"a\",1]":null}')
        gaps = pd.MultiIndex([[2**60 + 1]], [[0, -1]])
        self.gives(pd.Series([1, 2], gaps), '{"[1152921504606846977]":1,"[NaN]":2}')
        self.gives(pd.Series(pd.cut([1], [0, 1.5])).value_counts(), '{"(0.0, 1.5]":1}')
        self.refuses(pd.Series([1, 2], ["a", "a"]), 'a Series with two labels that are both "a"')

    def test_a_frame_is_what_pandas_reads_as_tight(self):
        frame = pd.DataFrame({"n": [2**60 + 1, 2], "x": 0.5}, pd.Index(["a", "a"], name="k"))
        self.gives(
            frame,
            '{"index":["a","a"],"columns":["n","x"],"data":[[1152921504606846977,0.5],[2,0.5]],'
            '"index_names":["k"],"column_names":[null]}',
        )
        for table in (frame, frame.set_index("n", append=True)):
            read = pd.DataFrame.from_dict(parse(encode(table)), orient="tight")
            pd.testing.assert_frame_equal(read, table)

    def test_what_a_table_holds_besides_is_not_dropped(self):
        self.refuses(type("Track", (pd.Series,), {})([1]), "Track")
        for table in (pd.Series([1]), pd.DataFrame([1])):
            table.attrs["unit"] = "km"
            self.refuses(table, "with attrs")

    def test_scalars_are_text(self):
        self.gives(pd.Timestamp(1, tz="UTC"), '"1970-01-01T00:00:00.000000001+00:00"')
        self.gives([pd.Period("2020Q1"), pd.Period("2020Q1", "Q-MAR")], '["2020Q1","2020Q1 Q-MAR"]')
        self.gives(pd.Timedelta(-1500), '"-PT0.0000015S"')

    def test_a_patch_gives_each_point_a_row(self):
        points = [{"m": 2, "w": 0.5}, {"m": 1, "w": 0.5}]
        frame = pd.DataFrame(points)
        self.assertEqual(parse(encode_patch(frame, points)), points)
        self.assertEqual(encode_patch(frame.m, points), b"[2,1]")
        self.assertEqual(encode_patch(frame.set_index(["w", "m"], drop=False).m, points), b"[2,1]")
        self.assertEqual(encode_patch(pd.Series([4, 1], [2.0, 1.0]), [2, 1]), b"[4,1]")
        self.assertEqual(encode_patch(np.eye(2, dtype=int), points), b"[[1,0],[0,1]]")
        self.assertRaisesRegex(TypeError, "two columns", encode_patch, frame[["m", "m"]], points)

    def test_a_patch_whose_rows_have_moved_gets_a_caution(self):
        points = [{"m": 2, "w": 0.5}, {"m": 1, "w": 0.5}]
        frame = pd.DataFrame(points)
        for moved in (frame.sort_values("m"), frame.groupby("m").sum()):
            encode_patch(moved, points)
            self.assertIn("reset_index()", self.cautions())


class ScipyForms(standard.FormTest):
    x = np.arange(9.0)

    def names(self, value):
        return " ".join(parse(encode(value)))

    def test_a_result_has_all_its_public_attributes(self):
        x, y = self.x, self.x**2
        line = "slope intercept rvalue pvalue stderr intercept_stderr"
        self.assertEqual(self.names(stats.linregress(x, y)), line)
        self.assertEqual(self.names(stats.ttest_1samp(x, 1)), "statistic pvalue df")
        self.assertIn("converged", self.names(optimize.root_scalar(np.sin, bracket=[3, 4])))
        self.assertIn("pvalue", self.names(stats.binomtest(3, 10)))
        self.assertIn("neval", self.names(integrate.quad_vec(np.sin, 0, 1, full_output=True)[2]))
        self.assertIn("critical_values", self.names(stats.anderson(x)))
        self.gives(stats.pearsonr([1, 2], [1, 2]), "[1.0,1.0]")
        self.assertEqual(parse(encode(stats.spearmanr(x, y))), list(stats.spearmanr(x, y)))

    def test_optimizers_and_solvers_give_objects(self):
        for method in ("BFGS", "L-BFGS-B", "Nelder-Mead"):
            result = optimize.minimize(optimize.rosen, [1.1, 1.2], method=method)
            self.assertTrue(agrees(parse(encode(result)), result), method)
        problem = (lambda t, y: -y, [0, 1], [1.0])
        result = integrate.solve_ivp(*problem, events=lambda t, y: y[0] - 0.5)
        self.assertTrue(agrees(parse(encode(result)), result))
        self.refuses(integrate.solve_ivp(*problem, dense_output=True), "OdeSolution, at ['sol']")

    def test_a_sparse_matrix_is_its_entries_in_any_format(self):
        entries = sparse.coo_matrix(([1, 2, 4], ([1, 0, 1], [2, 0, 2])), shape=(2, 4))
        for matrix in (entries, entries.tocsr(), sparse.dok_matrix(entries.toarray())):
            self.gives(matrix, '{"shape":[2,4],"coords":[[0,1],[0,2]],"data":[2,5]}')
        self.assertEqual(entries.nnz, 3)

    def test_a_rotation_is_its_quaternion_and_a_function_is_refused(self):
        self.gives(Rotation.identity(), '{"quat":[0.0,0.0,0.0,1.0]}')
        self.refuses(interpolate.CubicSpline(self.x, self.x), "scipy.CubicSpline")
        self.refuses(stats.norm(0, 1), "frozen")


class MpmathForms(standard.FormTest):
    def test_a_number_keeps_the_digits_that_it_was_computed_with(self):
        with mpmath.workdps(30):
            third = mpmath.mpf(1) / 3
        self.assertIn(b'"0.' + b"3" * 30, encode(third))
        self.gives([mpmath.mpc(1, 2), mpmath.inf], '[{"re":"1.0","im":"2.0"},"+inf"]')
        self.gives([mpmath.pi, mpmath.matrix([1])], '["3.1415926535897931",[["1.0"]]]')
        self.refuses(mpmath.iv.mpf([1, 2]), "mpmath.ivmpf")
