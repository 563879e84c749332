"""The registry of measures. A new measure is one kernel and one row here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from umic_miner._data import CHANCE_COLUMNS
from umic_miner._measures import (
    adjusted,
    classical,
    correlation,
    denoised,
    matrices,
    mic,
    r2,
    strength,
    triples,
    umic,
)
from umic_miner._measures.context import Context, Pairs, Scores, Size

DECIMALS = 12  # rounding keeps float noise out of the order and of comparisons with a threshold
TRIPLE_SCORE = "umic3"  # signed; it has no row in MEASURES, since a pair cannot have it


def _nothing(size: Size) -> int:
    return 0


@dataclass(frozen=True)
class Pass:
    """One visit to each pair, which may give several measures."""

    score: Callable[..., Scores]  # of a Context and Pairs
    seconds: Callable[[Size], float]  # roughly, per pair on one core
    thread_bytes: Callable[[Size], int] = _nothing
    column_bytes: Callable[[Size], int] = _nothing
    any_levels: bool = False  # whether a category may have more levels than a grid has bins


@dataclass(frozen=True)
class Measure:
    """A result column: it comes from a pass, or by a formula from what it needs."""

    title: str
    source: Pass | Callable[..., np.ndarray]
    needs: tuple[str, ...] = ()
    signed: bool = False


_MATRIX = Pass(matrices.matrix_scores, matrices.seconds, mic.scratch_bytes)
_EQUI_MATRIX = Pass(matrices.equi_matrix_scores, matrices.equi_seconds, mic.scratch_bytes)
_DENOISED = Pass(
    denoised.umic_denoised, denoised.seconds, denoised.scratch_bytes, umic.column_bytes
)
_CORRELATIONS = Pass(
    correlation.correlations, correlation.seconds, column_bytes=correlation.column_bytes
)
_STRENGTH = Pass(strength.strength, strength.seconds, strength.scratch_bytes, any_levels=True)
_R2 = Pass(r2.r2, r2.seconds, r2.scratch_bytes, r2.column_bytes, any_levels=True)
_TRIPLES = Pass(triples.umic3, triples.seconds, triples.scratch_bytes)
_UMIC_MEMORY = (umic.scratch_bytes, umic.column_bytes)

# In order of evaluation: a pass that also gives later measures spares them their own.
MEASURES: dict[str, Measure] = {
    "mas": Measure("MAS", _MATRIX),
    "mev": Measure("MEV", _MATRIX),
    "mcn": Measure("MCN", _MATRIX),
    "tic": Measure("TIC", _MATRIX),
    "gmic": Measure("GMIC", _MATRIX),
    "mic_e": Measure("MICe", _EQUI_MATRIX),
    "tic_e": Measure("TICe", _EQUI_MATRIX),
    "mic_adjusted": Measure(
        "Adjusted MIC", Pass(adjusted.mic_adjusted, adjusted.seconds, mic.scratch_bytes)
    ),
    "mic": Measure("MIC", Pass(mic.mic, mic.seconds, mic.scratch_bytes)),
    "umic_denoised": Measure("Denoised U-MIC", _DENOISED),
    "umic": Measure("U-MIC", Pass(umic.umic, umic.seconds, *_UMIC_MEMORY)),
    "umic_rank": Measure("U-MIC of ranks", Pass(umic.umic_rank, umic.seconds, *_UMIC_MEMORY)),
    "strength": Measure("Strength", _STRENGTH),
    "explained_x": Measure("Share of x explained", _STRENGTH),
    "explained_y": Measure("Share of y explained", _STRENGTH),
    "evidence": Measure("Evidence (bits)", _STRENGTH),
    "r2": Measure("R²", _R2),
    "r2_x": Measure("R² of x", _R2),
    "r2_y": Measure("R² of y", _R2),
    "pearson": Measure("Pearson", _CORRELATIONS, signed=True),
    "spearman": Measure("Spearman", _CORRELATIONS, signed=True),
    "dcor": Measure(
        "Distance correlation", Pass(classical.dcor, classical.dcor_seconds, classical.dcor_bytes)
    ),
    "eta": Measure(
        "Correlation ratio", Pass(classical.eta, classical.eta_seconds, classical.eta_bytes)
    ),
    "maxcorr": Measure(
        "Maximal correlation",
        Pass(classical.maxcorr, classical.maxcorr_seconds, classical.maxcorr_bytes),
    ),
    "mi_knn": Measure(
        "Mutual information",
        Pass(classical.mi_knn, classical.mi_knn_seconds, classical.mi_knn_bytes),
    ),
    "mi_kde": Measure(
        "Kernel mutual information",
        Pass(classical.mi_kde, classical.mi_kde_seconds, classical.mi_kde_bytes),
    ),
    "corgc": Measure(
        "Correlation along a curve",
        Pass(classical.corgc, classical.corgc_seconds, classical.corgc_bytes),
    ),
    "nonlinearity": Measure("Nonlinearity", lambda mic, r: mic - r**2, needs=("mic", "pearson")),
}


def title(name: str) -> str:
    """What a column of scores is called in a picture or a sentence."""
    if name in MEASURES:
        return MEASURES[name].title
    return name.replace("_", "-") if name in CHANCE_COLUMNS else name


def is_signed(name: str) -> bool:
    """Whether a column of scores ranks by its magnitude."""
    return name == TRIPLE_SCORE or (name in MEASURES and MEASURES[name].signed)


def with_needs(names: Iterable[str]) -> list[str]:
    """The measures and all that they need, in order of evaluation."""
    wanted = set(names)
    for name in reversed(MEASURES):
        if name in wanted:
            wanted.update(MEASURES[name].needs)
    return [name for name in MEASURES if name in wanted]


def passes(names: Iterable[str]) -> list[Pass]:
    if TRIPLE_SCORE in (names := list(names)):
        return [_TRIPLES]
    sources = (MEASURES[name].source for name in with_needs(names))
    return list(dict.fromkeys(source for source in sources if isinstance(source, Pass)))


def seconds_per_pair(names: Iterable[str], size: Size) -> float:
    return sum(visit.seconds(size) for visit in passes(names))


def score(
    context: Context, pairs: Pairs, names: Iterable[str], known: Scores | None = None
) -> Scores:
    """The named measures of varied pairs, with any that came along or were `known` already."""
    scores = dict(known or {})
    for name in with_needs(names):
        measure = MEASURES[name]
        if name in scores:
            continue
        if not len(pairs):
            found = {name: np.empty(0)}
        elif isinstance(measure.source, Pass):
            found = _visit(name, measure.source, context, pairs)
        else:
            found = {name: measure.source(*(scores[need] for need in measure.needs))}
        pairs.check_running()
        scores = {name: rounded(values) for name, values in found.items()} | scores
    return scores


def _visit(name: str, visit: Pass, context: Context, pairs: Pairs) -> Scores:
    if context.crowded is not None and not visit.any_levels:
        fits = ~(context.crowded[pairs.xs] | context.crowded[pairs.ys])
        if not fits.all():
            found = _visit(name, visit, context, pairs[fits]) if fits.any() else {name: np.empty(0)}
            return {key: _padded(values, fits) for key, values in found.items()}
    seconds = visit.seconds(context.size)
    return pairs.steps.by_pairs(
        name, context, pairs, seconds, lambda few: visit.score(context, pairs[few])
    )


def _padded(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    padded = np.full(len(places), np.nan)
    padded[places] = values
    return padded


def rounded(values: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return values.round(DECIMALS) + 0.0  # adding zero turns -0.0 into 0.0


def sort_key(name: str, values: np.ndarray) -> np.ndarray:
    """What a ranking sorts, highest first: magnitude if signed, and nulls below everything."""
    key = np.abs(values) if is_signed(name) else values
    return np.where(np.isnan(key), -np.inf, key)
