"""Published tables against the scores of minepy 1.2.6, MINE.jar and MICtools."""

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from found import datasaurus

FILES = {
    "who": "WHO.csv",
    "mlb2008": "MLB2008.csv",
    "spellman": "Spellman.csv",
    "datasaurus": "datasaurus.txt",
}


def load(shared, name):
    path = shared / "data" / FILES[name]
    if name == "who":
        return pd.read_csv(path)
    layout = {"sep": "\t"} if name == "datasaurus" else {"header": None}
    return pd.read_csv(path, index_col=0, **layout).T


@pytest.mark.parametrize("name", FILES)
def test_every_reference_row(shared, name):
    table = load(shared, name)
    expected = pd.read_csv(shared / "reference" / f"{name}.csv")
    family = list(expected.columns[3:])
    for measures in (["mic"], ["mic_e", "tic_e"], family):
        found = expected[["x", "y"]].merge(um.scan(table, pairs=expected, measures=measures))
        assert found.n.tolist() == expected.n.tolist()
        np.testing.assert_allclose(found[measures], expected[measures], rtol=0, atol=1e-6)


def test_mine_jar_on_spellman(shared):
    expected = pd.read_csv(shared / "reference" / "spellman-time-minejar.csv", index_col="Y var")
    found = um.scan(load(shared, "spellman"), target="time", measures=["mic", "mas", "mcn"])
    found = found.set_index("y").loc[expected.index]
    assert len(found) == 4381
    theirs = expected[["MIC (strength)", "MAS (non-monotonicity)", "MCN (complexity)"]]
    np.testing.assert_allclose(found[["mic", "mas", "mcn"]], theirs, rtol=0, atol=2e-5)


def test_mictools_on_datasaurus():
    published = {
        "bullseye": 0.424553,
        "circle": 0.631458,
        "dots": 0.500185,
        "slant_up": 0.355019,
        "star": 0.633117,
        "x_shape": 0.566703,
    }
    pairs = [(f"{shape}_x", f"{shape}_y") for shape in published]
    found = um.scan(datasaurus(), pairs=pairs, measures="mic_e", alpha="auto", c=5)
    scores = dict(zip(found.x.str[:-2], found.mic_e, strict=True))
    assert scores == pytest.approx(published, abs=1e-6)


def test_the_whole_who_table(shared, tmp_path):
    with pytest.warns(UserWarning, match="'Country'"):
        found = um.scan(load(shared, "who"), output=tmp_path / "who.parquet")
    record = found.attrs["umic_miner"]
    usable = 358 - len(record["skipped"])
    assert len(found) + sum(record["left_out"].values()) == usable * (usable - 1) // 2
    assert found.notna().all(axis=None)
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "who.parquet"), found)
