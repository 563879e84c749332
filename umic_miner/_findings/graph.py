"""One graph of the columns and their links, with every judgement as an annotation."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from umic_miner._engine import q_values_of
from umic_miner._findings import thresholds
from umic_miner._findings.direct import judge_links
from umic_miner._findings.drivers import find_drivers
from umic_miner._findings.families import Family, find_families
from umic_miner._findings.formulas import Formula, find_formulas
from umic_miner._findings.network import find_network
from umic_miner._findings.patterns import may_have_a_shape, share_of_shape
from umic_miner._findings.records import Explained
from umic_miner._findings.repeats import coded_columns, p_values_without_repeats
from umic_miner._findings.scored import SHARES, Scored
from umic_miner._findings.twins import Twin, TwinPair, find_twin_pairs, fold_twins
from umic_miner._findings.variables import Variables
from umic_miner._model import NO_COLUMN


@dataclass(frozen=True)
class Graph:
    """Columns are known by their numbers in `scored`.

    Attributes:
        links: The scored pairs, in their final order. Besides their scores they have:
            `is_kept`, false if the q-value is too large or an end is a folded twin;
            `is_repeat`, true if only repeated rows make the pair significant;
            `size`, the share explained, by which they are ordered;
            `in_formula`; and for those that are kept, `given`, `via`, `adds` and `reverses`.
    """

    scored: Scored
    variables: Variables
    links: pd.DataFrame
    twins: list[Twin]
    formulas: list[Formula]
    families: list[Family]
    targets: list[Explained]
    has_searched_order: bool


def build_graph(
    scored: Scored, variables: Variables, links: pd.DataFrame, tests: int, max_q: float
) -> Graph:
    """`links` are the most significant of so many `tests`, with the most evidence first."""
    links = links.assign(**scored.score(links, [*SHARES, "spearman"]))
    twin_pairs, formulas = _twins_and_formulas(scored, variables, links)
    kept = {*scored.targets, *scored.named}
    twins = fold_twins(scored, twin_pairs, kept)

    links = _with_significance(scored, links, twins, tests, max_q)
    targets: list[Explained] = []
    if scored.targets:
        targets, network = find_drivers(scored, variables, twins, links[links["is_repeat"]])
        drivers = set(variables.columns[network.terms[network.terms != NO_COLUMN]].tolist())
        twins = [twin for twin in twins if twin.column not in drivers]
    is_folded = links[["x", "y"]].isin([twin.column for twin in twins]).any(axis=1)
    links = links.assign(is_kept=links["is_significant"] & ~is_folded)
    links = links.assign(
        size=_sizes(scored, variables, links), in_formula=_in_a_formula(links, formulas)
    )

    is_real = links["is_kept"] & ~links["is_repeat"] & (links["strength"] > 0)
    if not scored.targets:
        is_clear = links["evidence"] >= -np.log2(thresholds.CANDIDATE_CHANCE)
        network = find_network(
            scored, variables, links[~is_folded & ~links["is_repeat"] & is_clear]
        )
    judged = judge_links(scored, variables, network, links[links["is_kept"]])
    links = pd.concat([_in_order(variables, judged), links[~links["is_kept"]]])
    links["via"] = links["via"].fillna(NO_COLUMN).astype(np.int64)

    families = [] if scored.targets else _families(scored, links[is_real[links.index]], max_q)
    has_searched_order = int(np.sum(network.places >= 0)) <= thresholds.ORDERED_COLUMNS
    return Graph(scored, variables, links, twins, formulas, families, targets, has_searched_order)


def _twins_and_formulas(
    scored: Scored, variables: Variables, links: pd.DataFrame
) -> tuple[list[TwinPair], list[Formula]]:
    """A total and its largest part can be as close as twins. Their formula says more."""
    pairs = find_twin_pairs(scored, links, variables)
    copies = fold_twins(scored, [pair for pair in pairs if pair.is_exact], scored.targets)
    formulas = find_formulas(scored.raw_columns, scored.targets, {twin.column for twin in copies})
    sets = [{formula.column, *formula.terms} for formula in formulas]
    return [pair for pair in pairs if not any({pair.x, pair.y} <= one for one in sets)], formulas


def _with_significance(
    scored: Scored, links: pd.DataFrame, twins: Collection[Twin], tests: int, max_q: float
) -> pd.DataFrame:
    """The links with `is_repeat`, and with `is_significant` if they pass even so."""
    level = max_q if max_q < 1 else thresholds.CANDIDATE_CHANCE
    p_values, passes = links["p_value"].to_numpy().copy(), (links["q_value"] <= level).to_numpy()
    doubted = (
        passes & ~links[["x", "y"]].isin([twin.column for twin in twins]).any(axis=1).to_numpy()
    )
    p_values[doubted] = p_values_without_repeats(scored, links[doubted])
    is_repeat = passes & (p_values > links["p_value"]) & (q_values_of(p_values, tests) > level)
    return links.assign(is_repeat=is_repeat, is_significant=(passes & ~is_repeat) | (max_q == 1))


def _sizes(scored: Scored, variables: Variables, links: pd.DataFrame) -> np.ndarray:
    """`r2`, which under a target is the target's; or what a shape explains, if no curve does."""
    sizes = links["r2_x" if scored.targets else "r2"].to_numpy().copy()
    doubtful = may_have_a_shape(links["strength"].to_numpy(), sizes) & ~np.isnan(links["spearman"])
    doubtful = np.flatnonzero(doubtful & links["is_kept"] & ~links["is_repeat"])
    coded, ends = coded_columns(scored, variables.rows), links[["x", "y", "lag"]].to_numpy()
    for index, (x, y, lag) in zip(doubtful, ends[doubtful].tolist(), strict=True):
        if not scored.unadjusted[[x, y]].any():
            sizes[index] = share_of_shape(coded(x, 0), coded(y, lag), sizes[index]) or sizes[index]
    return sizes


def _in_a_formula(links: pd.DataFrame, formulas: Collection[Formula]) -> np.ndarray:
    within = np.zeros(len(links), bool)
    for formula in formulas:
        within |= links[["x", "y"]].isin([formula.column, *formula.terms]).all(axis=1).to_numpy()
    return within & (links["lag"] == 0).to_numpy()


def _in_order(variables: Variables, links: pd.DataFrame) -> pd.DataFrame:
    """Direct links first, then those that a formula or other columns explain, then chance.

    Each part is ordered by the share explained. The insignificant pairs that a lenient `max_q`
    lets in are ordered by their evidence, since their shares are noise.
    """
    is_clear = links["q_value"] <= thresholds.CANDIDATE_CHANCE
    xs, ys = (variables.of(links[side].to_numpy()) for side in "xy")
    keys = [
        (links["strength"] == 0) | links["is_repeat"],
        (links["via"] != NO_COLUMN) & (links["strength"] > 0),
        links["in_formula"],
        ~is_clear,
        -links["size"].round(9) * is_clear,
        -links["evidence"].round(6),
        np.minimum(xs, ys),
        np.maximum(xs, ys),
        links["lag"],
    ]
    return links.iloc[np.lexsort(keys[::-1])]


def _families(scored: Scored, links: pd.DataFrame, max_q: float) -> list[Family]:
    """The families among the significant links. A lenient `max_q` does not add to them."""
    is_clear = links["q_value"] <= min(max_q, thresholds.CANDIDATE_CHANCE)
    links = links[is_clear & ~links["in_formula"]]
    links = links.sort_values("size", ascending=False).drop_duplicates(["x", "y"])
    x, y, size, spearman = (links[name].to_numpy() for name in ("x", "y", "size", "spearman"))
    has_no_order = scored.unadjusted[x] | scored.unadjusted[y]
    return find_families(x, y, size, np.where(has_no_order, np.nan, spearman), len(scored.columns))
