"""Formulas are found whole, once and in their shortest form, and only where there is one."""

import pickle

import numpy as np
import pandas as pd
import pytest

from found import public
from umic_miner._data import encode
from umic_miner._findings.formulas import MOST_COLUMNS, find_formulas, searches_whole

ROWS = 400


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def encoded(frame):
    return [encode(frame[name]) for name in frame]


def texts(frame, **options):
    names = [str(name) for name in frame]
    return [one.text(names) for one in find_formulas(encoded(frame), **options)]


def amounts(rng, names="abcdefgh", rows=ROWS):
    return pd.DataFrame({name: rng.lognormal(3, 0.5, rows).round(2) for name in names})


@pytest.mark.parametrize(
    "formula",
    [
        "a + b",
        "a + b - c",
        "a + b + c + d + e",
        "a + c + e - b - d",
        "4 * a + 4 * b + 9 * c",
        "a + b + 32",
        "(a + b + c) / 3",
        "1.08 * (a + b)",
        "100 * a + b",
        "a + 0.17 * b",
        "a * b",
        "100 * a / b",
        "10000 * a / b^2",
        "2.54 * a * b * c",
    ],
)
@pytest.mark.parametrize("spoilt", [False, True], ids=["clean", "gaps and errors"])
def test_a_formula_is_found_and_its_broken_rows_counted(rng, formula, spoilt):
    frame = amounts(rng)
    frame["y"] = frame.eval(formula.replace("^", "**")).round(2)
    wrong = list(range(3, 15)) if spoilt else []
    frame.loc[wrong[:6], "y"] += 57
    frame.loc[wrong[6:], "a"] *= 1000
    if spoilt:
        frame.iloc[20:] = frame.iloc[20:].mask(rng.random((ROWS - 20, 9)) < 0.08)
    (found,) = find_formulas(encoded(frame), targets=[8])
    assert found.text(list(frame)) == f"y = {formula}"
    assert found.rows == len(frame.iloc[:, [8, *found.terms]].dropna())
    assert (found.broken, found.first_broken) == (len(wrong), tuple(wrong[:5]))
    assert found.share == 1 - len(wrong) / found.rows
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(("wrong", "count"), [(20, 1), (21, 0)])
def test_it_must_hold_in_95_percent_of_the_rows(rng, wrong, count):
    frame = amounts(rng).eval("y = a + b")
    frame.loc[: wrong - 1, "y"] += rng.uniform(5, 50, wrong)
    assert len(texts(frame)) == count


@pytest.mark.parametrize(
    "store",
    [
        lambda frame: frame.round(0),
        lambda frame: frame.map(lambda value: float(f"{value:.3g}")),
        lambda frame: frame.astype(np.float32),
        lambda frame: frame * 1e-30,
        lambda frame: frame * 1e30,
    ],
    ids=["whole", "three digits", "float32", "tiny", "huge"],
)
def test_every_column_may_be_rounded(rng, store):
    frame = pd.DataFrame(rng.lognormal(5, 1, (ROWS, 4)), columns=list("abcd")).eval("y = a + b + c")
    (found,) = find_formulas(encoded(store(frame)))
    assert (found.text(list(frame)), found.broken) == ("y = a + b + c", 0)


def test_exact_counts_are_broken_by_a_difference_of_one(rng):
    frame = pd.DataFrame(rng.integers(1, 6, (ROWS, 6)), columns=list("abcdef"))
    frame = frame.eval("y = a + b + c + d + e")
    frame.loc[[7, 9], "y"] += 1
    (found,) = find_formulas(encoded(frame))
    assert (found.text(list(frame)), found.first_broken) == ("y = a + b + c + d + e", (7, 9))


@pytest.mark.parametrize("share", [0.002, 0.02, 0.08, 0.2])
def test_a_term_may_be_mostly_zero(rng, share):
    frame = amounts(rng, rows=3000)
    frame["c"] *= rng.random(3000) < share
    assert texts(frame.eval("y = a + b + c")) == ["y = a + b + c"]
    assert texts(frame.eval("y = a + c")) == ["y = a + c"]


def test_all_terms_may_be_mostly_zero(rng):
    frame = amounts(rng, rows=1000) * (rng.random((1000, 8)) < 0.03)
    assert texts(frame.eval("y = a + b")) == ["y = a + b"]


def test_a_term_may_be_tiny(rng):
    assert texts(amounts(rng).eval("a = a * 1e5").eval("y = a + b + c")) == ["y = a + b + c"]


def test_terms_may_help_only_together(rng):
    frame = amounts(rng).assign(a=rng.normal(0, 1e4, ROWS), c=rng.normal(0, 1e4, ROWS))
    frame = frame.eval("y = a + e").eval("d = c - e").drop(columns="e")
    assert texts(frame, targets=[7]) == ["y = a + c - d"]


def test_a_product_may_have_zeros_and_signs(rng):
    frame = amounts(rng).assign(b=rng.integers(-2, 6, ROWS)).eval("y = a * b")
    frame.loc[np.flatnonzero(frame.b == 0)[0], "y"] = 500
    frame.loc[np.flatnonzero(frame.b == 2)[0], "y"] *= -1
    (found,) = find_formulas(encoded(frame))
    assert (found.text(list(frame)), found.rows, found.broken) == ("y = a * b", ROWS, 2)


def test_body_mass_index(rng):
    height, weight = rng.normal(1.7, 0.1, ROWS), rng.normal(75, 13, ROWS)
    frame = pd.DataFrame({"height": height.round(2), "weight": weight.round()})
    assert texts(frame.assign(bmi=(weight / height**2).round(1))) == ["bmi = weight / height^2"]


@pytest.mark.parametrize(
    ("measure", "unit"),
    [
        (lambda span: span, ""),
        (lambda span: span.dt.total_seconds(), ", in seconds"),
        (lambda span: (span.dt.total_seconds() / 60).round(), ", in minutes"),
        (lambda span: (span.dt.total_seconds() / 3600).round(2), ", in hours"),
        (lambda span: span.dt.days, ", in days"),
    ],
)
def test_a_difference_of_dates(rng, measure, unit):
    start = pd.Series(pd.to_datetime(rng.integers(1.4e9, 1.7e9, ROWS), unit="s"))
    end = start + pd.to_timedelta(rng.integers(0, 3e6, ROWS), unit="s")
    frame = pd.DataFrame({"length": measure(end - start), "start": start.dt.as_unit("ns")})
    frame["end"] = end.dt.as_unit("ms")
    (found,) = find_formulas(encoded(frame))
    assert (found.text(list(frame)), found.broken) == (f"length = end - start{unit}", 0)


def test_days_that_count_both_ends(rng):
    start = pd.Series(pd.to_datetime(rng.integers(15_000, 19_000, ROWS), unit="D"))
    nights = rng.integers(0, 5, ROWS)
    frame = pd.DataFrame({"start": start, "end": start + pd.to_timedelta(nights, unit="D")})
    assert texts(frame.assign(days=nights + 1)) == ["days = end - start + 1, in days"]


@pytest.mark.parametrize("parts", [3, 8, 30])
@pytest.mark.parametrize("decimals", [1, 12])
def test_shares(rng, parts, decimals):
    shares = pd.DataFrame(100 * rng.dirichlet(np.ones(parts), ROWS)).round(decimals)
    shares.iloc[:8, 1] += 40
    shares.iloc[-50:] = np.nan
    (found,) = find_formulas(encoded(pd.concat([shares, amounts(rng)], axis=1)))
    names = [f"s{at}" for at in range(parts)]
    assert (found.text(names), found.broken) == (" + ".join(names) + " = 100", 8)


def test_each_set_of_one_hot_columns_is_one_formula(rng):
    labels = pd.DataFrame({"p": rng.integers(3, size=ROWS), "q": rng.geometric(0.2, ROWS)})
    frame = pd.get_dummies(labels, columns=["p", "q"]).sample(frac=1, axis=1, random_state=0)
    sums = {" + ".join(frame.filter(like=prefix)) + " = 1" for prefix in "pq"}
    assert sorted(texts(frame)) == sorted(sums)


def test_categories_that_mostly_agree_keep_their_own_totals(rng):
    first = rng.integers(8, size=ROWS)
    second = np.r_[(first[:32] + 1) % 8, first[32:]]
    frame = pd.get_dummies(pd.DataFrame({"p": first, "q": second}), columns=["p", "q"])
    totals = [text for text in texts(frame) if text.endswith("= 1")]
    assert totals == [" + ".join(frame.filter(like=prefix)) + " = 1" for prefix in "pq"]


def test_shares_may_outnumber_the_rows(rng):
    shares = pd.DataFrame(rng.dirichlet(np.full(80, 0.5), 30)).round(6)
    frame = pd.concat([amounts(rng, "ab", rows=30), shares], axis=1)
    assert texts(frame) == [" + ".join(map(str, range(80))) + " = 1"]


def test_a_rare_flag_that_falls_on_a_broken_row_is_no_term(rng):
    frame = pd.get_dummies(rng.choice(list("abc"), ROWS)).astype(int)
    frame.iloc[:16] = 0
    flags = pd.DataFrame(np.eye(ROWS, dtype=int)[:, ::10])
    assert texts(pd.concat([frame, flags], axis=1)) == ["a + b + c = 1"]


def test_only_the_shortest_formulas_are_given(rng):
    frame = amounts(rng).eval("s = a + b").eval("t = c + d").eval("y = a + b + c + d")
    assert texts(frame) == ["s = a + b", "t = c + d", "y = s + t"]


def test_a_sum_that_follows_from_ratios_is_not_given(rng):
    frame = pd.DataFrame(rng.integers(1, 500, (ROWS, 2)), columns=["a", "b"]).eval("n = a + b")
    frame = frame.assign(c=rng.integers(1, 500, ROWS)).eval("n = n + c")
    frame = frame.eval("p = a / n").eval("q = b / n").eval("r = c / n")
    assert texts(frame) == ["n = a + b + c", "p = a / n", "q = b / n", "r = c / n"]


def test_it_is_solved_for_a_total_a_difference_or_a_target(rng):
    frame = amounts(rng, "ab")
    assert texts(frame.eval("y = a + b")[["y", "a", "b"]]) == ["y = a + b"]
    assert texts(frame.eval("y = a - b")) == ["y = a - b"]
    assert texts(frame.eval("y = a + b"), targets=[1]) == ["b = y - a"]


def test_twins_are_no_formula_and_repeat_none(rng):
    frame = amounts(rng, "abc").eval("copy = a").eval("y = a + b")
    assert len(texts(frame)) == 1
    assert texts(frame, skip=[0]) == ["y = b + copy"]


def test_the_order_of_the_rows_does_not_matter(rng):
    frame = amounts(rng, rows=5000).eval("y = 1.2345 * a * b").round(1)
    frame.loc[:150, "y"] = 1.0
    (found,) = find_formulas(encoded(frame))
    (shuffled,) = find_formulas(encoded(frame.sample(frac=1, random_state=0)))
    assert (shuffled.text(list(frame)), shuffled.broken) == (found.text(list(frame)), found.broken)


def test_more_columns_than_rows_with_gaps(rng):
    frame = amounts(rng, [f"x{at}" for at in range(150)], rows=120).eval("y = x3 + x70 + x99")
    assert texts(frame.mask(rng.random(frame.shape) < 0.15)) == ["y = x3 + x70 + x99"]


def test_a_very_wide_table_is_searched_in_part(rng):
    frame = pd.DataFrame(rng.normal(size=(150, 3 * MOST_COLUMNS)))
    frame[1400] = frame[5] - frame[900]
    assert texts(frame) == ["1400 = 5 - 900"]
    assert not searches_whole(encoded(frame))
    assert searches_whole(encoded(frame), skip=range(2 * MOST_COLUMNS))


def spectra(rng, width, decimals):
    peaks = np.exp(-(((np.arange(60) - rng.uniform(0, 60, (6, 1))) / width) ** 2))
    return (rng.lognormal(size=(200, 6)) @ peaks).round(decimals)


def correlated(rng, noise):
    return rng.normal(size=(ROWS, 1)) + noise * rng.normal(size=(ROWS, 12))


NO_FORMULA = {
    "noise": lambda rng: rng.normal(size=(ROWS, 30)),
    "correlated": lambda rng: correlated(rng, 0.01).round(4),
    "copies but for rounding": lambda rng: (30 * correlated(rng, 0.015)).round()[:, :4],
    "Likert items": lambda rng: (3 + correlated(rng, 0.3)).round().clip(1, 5),
    "sparse counts": lambda rng: rng.poisson(0.02, (ROWS, 60)),
    "rare flags": lambda rng: rng.random((ROWS, 60)) < 0.005,
    "short and wide": lambda rng: rng.poisson(rng.lognormal(1, 1, 300), (12, 300)),
    "smooth spectra": lambda rng: spectra(rng, 40, 3),
    "fine spectra": lambda rng: spectra(rng, 25, 6),
    "peaked spectra": lambda rng: spectra(rng, 8, 3),
    "a few records": lambda rng: rng.normal(size=(4, 10)).round(2)[rng.integers(4, size=ROWS)],
    "constant or empty": lambda rng: np.tile([1, 0, np.nan, 2], (ROWS, 1)),
    "no rows": lambda rng: np.empty((0, 4)),
}


@pytest.mark.parametrize("table", NO_FORMULA)
def test_no_formula_is_made_up(rng, table):
    assert texts(pd.DataFrame(NO_FORMULA[table](rng))) == []


def test_a_sum_with_noise_beyond_its_rounding_is_none(rng):
    frame = amounts(rng).eval("y = a + b")
    assert texts(frame.assign(y=(frame.y + rng.normal(0, 0.1, ROWS)).round(2))) == []


def test_tables_of_r_packages():
    def found(name):
        return texts(public(name).select_dtypes("number"))

    assert found("AER/USMacroG") == ["interest = tbill - inflation"]
    assert found("psych/bfi") == []
    assert found("openintro/ames") == [
        "area = X1st.Flr.SF + X2nd.Flr.SF + Low.Qual.Fin.SF",
        "Total.Bsmt.SF = BsmtFin.SF.1 + BsmtFin.SF.2 + Bsmt.Unf.SF",
    ]


def test_public_tables(shared):
    def found(name, **options):
        frame = pd.read_csv(shared / "data" / name, **options)
        return texts((frame.T if options else frame).select_dtypes("number"))

    assert found("macrodata.csv.gz") == ["realint = tbilrate - infl"]
    assert found("Spellman.csv", header=None, index_col=0) == []
    baseball = found("MLB2008.csv", header=None, index_col=0)
    assert {"H = 1B + 2B + 3B + HR", "AVG = H / AB", "BB = UBB + IBB"} <= set(baseball)
