"""What a release wrote still opens, whole: results, checkpoints and pickles."""

import json
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from contracts.surface import (
    DISCOVERIES,
    RELEASE,
    RELEASE_2,
    RELEASE_3,
    TABLES,
    pinned_table,
    table_with_groups,
    table_with_judgements,
)
from umic_miner import plot
from umic_miner.minepy import MINE
from umic_miner.sklearn import mic_score

CHECKPOINTS = json.loads((RELEASE / "checkpoints.json").read_text(encoding="utf-8"))
pytestmark = pytest.mark.filterwarnings("ignore:.*strength")


def unpickled(name, release=RELEASE):
    return pickle.loads((release / f"{name}.pickle").read_bytes())


def test_a_result_file_serves_every_call_that_takes_one(tmp_path):
    table, pairs = pinned_table(), pd.read_parquet(RELEASE / "defaults.parquet")
    assert pairs.attrs["umic_miner"]["format"] == 1
    assert um.to_matrix(pairs).loc[pairs.x[0], pairs.y[0]] == pairs.mic[0]
    assert um.scan(table, pairs=pairs).mic.tolist() == pairs.mic.tolist()
    assert plot.top_pairs(table, pairs).axes
    um.report(table, pairs, tmp_path / "report.html")
    assert "gappy" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", CHECKPOINTS)
def test_a_half_done_checkpoint_is_taken_up(name, tmp_path):
    """Each was interrupted: between tasks, within a pair, or with the shared null drawn."""
    options, resumed = CHECKPOINTS[name]["options"], CHECKPOINTS[name]["resumed"]
    kept = shutil.copytree(RELEASE / name, tmp_path / "kept")
    summary = um.scan_to_parquet(
        pinned_table(), tmp_path / "pairs.parquet", checkpoint=kept, **options
    )
    assert summary.resumed == resumed
    found, expected = pd.read_parquet(summary.path), um.scan(pinned_table(), **options)
    drawn = ["p_value", "q_value"] if "pvalues" in options else []
    pd.testing.assert_frame_equal(
        found.drop(columns=drawn), expected.drop(columns=drawn), check_dtype=False, atol=2e-12
    )
    for column in drawn:  # another release may draw other shuffles
        assert (found[column] < 1e-3).tolist() == (expected[column] < 1e-3).tolist()


@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
def test_a_pickled_selector_selects_and_fits_again():
    selector, table = unpickled("selector"), pinned_table()
    features, scores = table[["wave", "noise", "tied"]].to_numpy(), selector.scores_
    assert selector.score_func is mic_score
    assert selector.transform(features).shape == (len(table), 2)
    np.testing.assert_array_equal(selector.fit(features, table.x).scores_, scores)


def test_a_pickled_mine_keeps_its_settings_and_its_matrix():
    old, new, table = unpickled("mine"), MINE(alpha=0.7, c=5, est="mic_e"), pinned_table()
    new.compute_score(table.x, table.wave)
    assert (old.mic(), old.mas(), old.tic()) == (new.mic(), new.mas(), new.tic())
    for mine in (old, new):
        mine.compute_score(table.x, table.tied)
    assert old.gmic() == new.gmic()


@pytest.mark.skipif(pd.__version__ < "3", reason="it holds a DataFrame as pandas 3 pickles one")
def test_a_pickled_explanation_is_whole():
    table = pinned_table()
    old, new = unpickled("explanation"), um.explain(table.x, table.wave)
    assert old.scores == pytest.approx({name: new.scores[name] for name in old.scores}, abs=2e-12)
    pd.testing.assert_frame_equal(old.matrix, new.matrix)
    assert repr(old.mic_grid) in repr(old)
    assert (type(old), repr(old.umic_grid)) == (type(new), repr(new.umic_grid))


def test_pickled_functions_and_summaries_are_found():
    """Pickle names a function by the private module that defines it."""
    found = unpickled("names")
    assert found.pop("summary").rows == 21
    for name, function in found.items():
        module, _, attribute = name.rpartition(".")
        assert function is getattr(__import__(module, fromlist=[attribute]), attribute)


@pytest.mark.skipif(pd.__version__ < "3", reason="they hold DataFrames as pandas 3 pickles them")
@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
def test_pickled_findings_and_their_selector_are_whole(tmp_path):
    table, (found, selector) = pinned_table(), unpickled("findings", RELEASE_2)
    assert repr(found).startswith("In 7 columns and")
    assert found.pairs.x.tolist() == pd.read_parquet(RELEASE_2 / "discover.parquet").x.tolist()
    um.report(table, found, tmp_path / "report.html")
    assert selector.transform(table.drop(columns="x")).shape == (len(table), 2)


@pytest.mark.skipif(pd.__version__ < "3", reason="it holds DataFrames as pandas 3 pickles them")
def test_pickled_findings_print_what_they_found_and_draw(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    table, found = table_with_judgements(), unpickled("judged", RELEASE_2)
    then = (RELEASE_2 / "judged.txt").read_text(encoding="utf-8")
    headline_and_sentences = then.partition("\n\n")[0]
    for copy in (found, pickle.loads(pickle.dumps(found))):
        assert repr(copy).startswith(headline_and_sentences)
        assert "twice" in repr(copy)
        assert "is set aside as an identifier" in copy._repr_html_()
    assert plot.top_pairs(table, found).axes
    assert plot.heatmap(found).axes
    um.report(table, found, tmp_path / "report.html")


@pytest.mark.parametrize("name", DISCOVERIES)
def test_saved_findings_draw(name, tmp_path):
    table, pairs = table_with_judgements(), pd.read_parquet(RELEASE_2 / f"{name}.parquet")
    assert plot.top_pairs(table, pairs.head(2)).axes
    um.report(table, pairs, tmp_path / "report.html", top=3)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "echo rises with wave" in page or "wave rises with echo" in page


@pytest.mark.skipif(pd.__version__ < "3", reason="they hold DataFrames as pandas 3 pickles them")
def test_pickled_drivers_families_formulas_and_differences_print_and_draw(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    table, runs = table_with_groups(), unpickled("findings", RELEASE_3)
    for name in TABLES:
        assert any(len(getattr(found, name)) for found, _ in runs.values()), name
    for found, printed in runs.values():
        assert repr(found).startswith(printed.partition("\n\n")[0])
        um.report(table, found, tmp_path / "report.html", top=3)
    assert plot.drivers(table, runs["target"][0]).axes
