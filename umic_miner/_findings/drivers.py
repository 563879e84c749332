"""What drives each target, and what gives it away."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from umic_miner._data import Encoded
from umic_miner._engine import ListedPairs
from umic_miner._findings import thresholds
from umic_miner._findings.effects import Effects
from umic_miner._findings.network import Network
from umic_miner._findings.records import Driver, Explained, Note
from umic_miner._findings.scored import Scored
from umic_miner._findings.twins import Twin
from umic_miner._findings.variables import Variables
from umic_miner._messages import option
from umic_miner._model import (
    SELECTIONS,
    Choice,
    Predictors,
    TargetModel,
    explain_target,
    most_paired_columns,
)


def find_drivers(
    scored: Scored, variables: Variables, twins: Collection[Twin], repeats: pd.DataFrame
) -> tuple[list[Explained], Network]:
    """A model of each target on the other columns.

    Three kinds of column are left out:

    - a target's twins, which are leaks;
    - the columns that only `repeats` of rows link to the target;
    - other twins, since their representative stands in for them. Several inexact twins of one
      column stay in, since the channels of a spectrum can explain much by their differences.
    """
    leaks = [twin.column for twin in twins if twin.representative in scored.targets]
    near = Counter(twin.representative for twin in twins if not twin.is_exact)
    copies = [twin.column for twin in twins if twin.is_exact or near[twin.representative] == 1]
    barred = [*scored.targets, *leaks, *copies]
    predictors, models = Predictors(variables.basis), []
    seconds = 2e-6 * variables.basis.rows * min(len(variables.basis), 100)
    with scored.progress(SELECTIONS * len(scored.targets), "fits", seconds=seconds) as advance:
        for target in scored.targets:
            is_candidate = ~np.isin(
                variables.columns, [*barred, *repeats["y"][repeats["x"] == target]]
            )
            model = explain_target(
                predictors,
                int(variables.of(target)),
                np.flatnonzero(is_candidate),
                variables.fixed,
                variables.folds,
                has_units=variables.has_units and scored.raw_columns[target].kind != "ordered",
                advance=advance,
            )
            models.append(model)
    inside = {model.target: _drivers_in(model, variables) for model in models}
    choices = {target: Choice(0.0, own, False, curved=own) for target, own in inside.items()}
    network = Network.of(len(variables.basis), list(choices), choices)
    return [_explained(scored, variables, predictors, model, leaks) for model in models], network


def _drivers_in(model: TargetModel, variables: Variables) -> tuple[int, ...]:
    """The variables in a model's entries, in order, without the controls."""
    ends = (one for entry in model.entries for one in (entry.column, entry.partner))
    return tuple(
        one for one in dict.fromkeys(ends) if one is not None and one not in variables.fixed
    )


def _explained(
    scored: Scored,
    variables: Variables,
    predictors: Predictors,
    model: TargetModel,
    leaks: list[int],
) -> Explained:
    """A target's model as records, with labels in place of variables."""
    inside = _drivers_in(model, variables)
    effects = Effects(variables, predictors, model)
    taken = [*scored.targets, *leaks, *variables.columns[list(inside)]]
    others = np.flatnonzero(~np.isin(variables.columns, taken))
    drivers, before = [], 0.0
    for column, partner, alone, together in model.entries:
        driver = Driver(
            column=variables.label(column),
            partner=None if partner is None else variables.label(partner),
            lag=variables.lag(column),
            partner_lag=0 if partner is None else variables.lag(partner),
            alone=alone,
            adds=together - before,
            together=together,
        )
        if partner is None:
            shares = variables.score(np.full(len(others), column), others, "r2_x")
            best = np.argsort(-shares, kind="stable")[: np.sum(shares >= thresholds.NEAR_COPY)]
            copies = dict.fromkeys(map(variables.label, others[best]))
            driver = replace(driver, near_copies=tuple(copies))
        else:
            driver = replace(driver, interplay=effects.interplay(column, partner))
        drivers.append(driver)
        before = together
    return Explained(
        target=variables.label(model.target),
        scale=model.scale,
        controls=() if scored.transform is None else tuple(scored.transform.controls),
        has_units=variables.has_units,
        has_levels=effects.has_levels,
        drivers=tuple(drivers),
        effects=tuple(filter(None, map(effects.of, inside))),
    )


def notes_on_drivers(variables: Variables, targets: Collection[Explained]) -> Iterator[Note]:
    """Which columns could stand in for a driver, and any cap on the search."""
    for explained in targets:
        for driver in explained.drivers:
            if driver.near_copies:
                copies = ", ".join(map(repr, driver.near_copies[:10]))
                message = (
                    f"{copies} could stand in for {driver.column!r} as a driver of "
                    f"{explained.target!r}. To try that, name {driver.column!r} in "
                    f"{option('exclude', ...)}."
                )
                yield Note(driver.column, "stand-in", message)
        for effect in explained.effects:
            if effect.is_extrapolated:
                message = (
                    f"{effect.column!r} hardly varies while the other drivers stay as they are, so "
                    f"its adjusted effects are extrapolations. To see its own, name the columns "
                    f"that go with it in {option('exclude', ...)}."
                )
                yield Note(effect.column, "extrapolation", message)
    if len(variables.columns) > (most := most_paired_columns(variables.basis.rows)):
        message = (
            f"Interactions were sought among the {most:,} most promising columns. To search all "
            f"pairs of others, name them in {option('columns', ...)}."
        )
        yield Note(None, "limit", message)


def notes_on_leaking_gaps(scored: Scored) -> Iterator[Note]:
    """Notes on columns whose gaps give a target away, as a fee that only members have does."""
    columns = {**dict(zip(scored.labels, scored.raw_columns, strict=True)), **scored.constants}
    for target in scored.targets:
        columns.pop(scored.labels[target], None)
    gaps = {label: np.isnan(column.values) for label, column in columns.items()}
    flags = {label: Encoded(1.0 * missing) for label, missing in gaps.items() if missing.any()}
    if not flags:
        return
    for target in scored.targets:
        space = ListedPairs(np.zeros(len(flags), np.int64), np.arange(1, len(flags) + 1))
        every = [scored.raw_columns[target], *flags.values()]
        scores = scored.scorer(every, space, ["r2_x", "evidence"])
        is_real = scores["evidence"] >= np.log2(len(flags) / thresholds.TWIN_CHANCE)
        for label, share in zip(flags, scores["r2_x"] * is_real, strict=True):
            if share >= thresholds.LEAKING_GAPS:
                message = (
                    f"Whether {label!r} is missing explains {share:.0%} of the target "
                    f"{scored.labels[target]!r}: a likely leak. If it is recorded only once the "
                    f"target is known, name it in {option('exclude', ...)}."
                )
                yield Note(label, "leak", message)
