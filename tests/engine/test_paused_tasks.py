"""A checkpointed scan whose pairs are so slow that they are saved half done."""

import itertools

import numpy as np
import pytest

import umic_miner as um
from streaming import (
    TASK,
    assert_as_scan_writes,
    assert_finished,
    control_c_after,
    killed_at,
    long_pair,
    slow_down,
    spans_of,
    tune,
)
from tables import planted
from tracing import files_crossed
from umic_miner._engine.checkpoint import saver
from umic_miner._measures import adjusted, mic, significance
from umic_miner._measures.registry import MEASURES

SEARCHES = range(4, 38)  # 400 points allow 2 to 18 rows, in two orientations


@pytest.fixture
def usual_table():
    return long_pair()


@pytest.fixture
def scan(scan, monkeypatch):
    slow_down(monkeypatch)
    return scan


@pytest.fixture
def interrupt(scan, monkeypatch):
    """Run the scan, and press Ctrl-C after five turns of a task. Each task has one pair."""
    spans_of(monkeypatch, 1)

    def interrupt(**options):
        with control_c_after(*TASK, 5):
            scan(n_jobs=1, **options)

    return interrupt


@pytest.fixture
def searched(monkeypatch):
    """The searches for MIC's grid that this process makes."""
    found, hopeful = [], mic._hopeful_searches

    def recorded(context, pairs, searches, *limits):
        found.extend(searches)
        return hopeful(context, pairs, searches, *limits)

    monkeypatch.setattr(mic, "_hopeful_searches", recorded)
    return found


def messy_table():
    table = planted(150, 4, related=1).set_axis(list("abcd"), axis=1)
    table.loc[:60, "b"], table["c"] = np.nan, table["c"].round(1)
    table.loc[15:, "d"], table["kind"] = np.nan, list("xyz") * 50
    return table


@pytest.mark.parametrize(
    "options",
    [
        {"measures": list(MEASURES)},
        {"measures": ["mic_e", "mic"], "alpha": 0.8, "c": None},
        {"measures": ["mic_adjusted"], "top_k": 4},
        {"measures": ["nonlinearity"], "min_score": 0.2},
        {"measures": ["mic"], "min_score": 0.35, "pvalues": "mic"},
        {"measures": ["tic_e"], "pvalues": True, "by": "kind"},
    ],
    ids=lambda options: "+".join(options) + "-" + options["measures"][0],
)
def test_steps_change_no_score(options, scan, output, monkeypatch):
    monkeypatch.setattr(significance, "_THOROUGH", significance.Effort(2, 64, 1e-4))
    monkeypatch.setattr(adjusted, "_ROUNDS", (range(3), range(3, 6)))
    assert scan(messy_table(), **options).rows
    assert_as_scan_writes(output, messy_table(), **options)


def test_steps_of_several_pairs_and_searches(scan, output, monkeypatch):
    table = planted(2000, 5, related=2)
    spans_of(monkeypatch, 100)
    for seconds in (1e-3, 1e-2):
        tune(monkeypatch, STEP_SECONDS=seconds)
        for measure in ("mic", "tic"):
            scan(table, measures=[measure, "umic"])
            assert_as_scan_writes(output, table, measures=[measure, "umic"])


def test_killed_in_the_middle_of_a_pair(scan, output, kept, searched):
    with killed_at("mid-pair", output, kept):
        pass
    assert scan().resumed == 0
    assert searched == list(SEARCHES[5:])
    assert_finished(output, long_pair())


def test_no_search_is_made_twice_by_other_threads_in_other_tasks(
    scan, interrupt, output, searched, monkeypatch
):
    table = long_pair().assign(z=np.random.default_rng(1).random(400))
    interrupt(table=table)
    spans_of(monkeypatch, 100)
    scan(table, n_jobs=2)
    assert sorted(searched) == sorted(itertools.chain(*[SEARCHES] * 3))
    assert_finished(output, table)


def test_notes_that_outlive_their_task_are_ignored(scan, interrupt, output, kept):
    table = long_pair().assign(z=np.random.default_rng(1).random(400))
    interrupt(table=table)
    [file] = kept.glob("*.paused")
    notes = file.read_bytes()
    with control_c_after(saver.Saver, "add", 1):
        scan(table, n_jobs=1)
    file.write_bytes(notes)
    assert scan(table).resumed > 0
    assert_finished(output, table)


def test_damaged_notes_are_computed_again(scan, interrupt, output, kept, searched):
    interrupt()
    [file] = kept.glob("*.paused")
    file.write_bytes(file.read_bytes()[:-9] + bytes(9))
    searched.clear()
    with pytest.warns(UserWarning, match=f"{file.name}.* is damaged"):
        scan()
    assert searched == list(SEARCHES)
    assert_finished(output, long_pair())


def test_notes_admit_no_other_scan(scan, interrupt, kept):
    interrupt()
    (kept / "umic-miner.checkpoint").unlink()
    with pytest.raises(ValueError, match="belongs to another scan"):
        scan(long_pair() + 1)


def test_quick_tasks_are_never_paused(output, kept, monkeypatch, scored):
    tune(monkeypatch, PAUSE_SECONDS=0)
    assert um.scan_to_parquet(messy_table(), output, checkpoint=kept).rows == 9
    assert sum(len(span) for span, _ in scored) == 10


def test_only_a_checkpointed_scan_enters_the_pausing_code(output, monkeypatch):
    slow_down(monkeypatch)
    with files_crossed() as files:
        um.scan(long_pair())
        um.scan_to_parquet(long_pair(), output)
    assert "_engine/tasks.py" in files
    assert "_engine/checkpoint/pausing.py" not in files
