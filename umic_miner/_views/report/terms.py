"""What the page's terms mean, for a reader who knows no statistics."""

from umic_miner._findings import records
from umic_miner._views.ranked import Ranked

DIFFERENCES = (
    "A rank correlation runs from -1, where one column falls whenever the other rises, through 0 "
    "to 1, where they rise together."
)
FAMILIES = (
    "The columns of a family go together. ↑ marks those that rise with its first column, and ↓ "
    "those that fall as it rises. The others have no direction, as with categories."
)
FORMULAS = "These columns can be computed from others. Rows that break a formula may be errors."

_CORRELATION = "from -1 (one falls as the other rises) through 0 to 1 (they rise together)"
_ANY_SHAPE = "from 0 (unrelated) to 1 (no noise)"
MEASURES = {
    "r2": "The share of one column's variation that the other explains, from 0 to 1.",
    "r2_x": "The share of the first column's variation that the second explains, from 0 to 1.",
    "r2_y": "The share of the second column's variation that the first explains, from 0 to 1.",
    "adds": "The share that this link explains of what other columns leave unexplained.",
    "strength": "How closely they go together in any shape, from 0 to 1. Repeats can inflate it.",
    "explained_x": "The strength with which the second column tells the first, from 0 to 1.",
    "explained_y": "The strength with which the first column tells the second, from 0 to 1.",
    "evidence": "How hard it is to put down to chance: 10 is a thousand to one, 20 a million.",
    "p_value": "How often unrelated columns would score this high. Smaller is surer.",
    "q_value": "The share of flukes to expect among pairs as sure as this one. Smaller is surer.",
    "pearson": f"How well a straight line fits, {_CORRELATION}.",
    "spearman": f"Rank correlation: how steady the trend is, {_CORRELATION}.",
    "nonlinearity": "How much of MIC a straight line misses. Near 0, a line is enough.",
    "mic": f"How well the best grid captures a pattern of any shape, {_ANY_SHAPE}.",
    "mic_e": f"A quicker estimate of MIC, which sees patterns of any shape, {_ANY_SHAPE}.",
    "mic_adjusted": "MIC, which sees patterns of any shape, less what chance would give.",
    "umic": f"How well a grid of equal cells captures a pattern of any shape, {_ANY_SHAPE}.",
    "umic_rank": f"How well a grid of equal cells captures a pattern in the ranks, {_ANY_SHAPE}.",
    "umic_denoised": f"How well a grid of equal cells captures the smoothed trend, {_ANY_SHAPE}.",
    "mas": "How far the pattern is from a steady rise or fall, from 0 to 1.",
    "mev": "How nearly one column is a function of the other, from 0 to 1.",
    "mcn": "How intricate the pattern is: higher takes a finer grid.",
    "tic": "The pattern's scores on all grids together. Higher is less likely to be chance.",
    "tic_e": "A quicker estimate of the scores on all grids. Higher is less likely to be chance.",
    "gmic": f"Like MIC, but favouring simple patterns, {_ANY_SHAPE}.",
    "dcor": "Distance correlation: 0 for unrelated columns, 1 for a perfect straight line.",
}

_SCALES = {
    "log": " A log scale compares by ratios, so that a doubling counts the same everywhere.",
    "ranks": " By rank, only the order of the values counts.",
}


def drivers(target: records.Explained) -> str:
    return (
        f"Each driver adds to what those before it explain of the variation in {target.target}. "
        "Held-out rows were kept aside while the drivers were chosen, so the total is a fair "
        f"test.{_SCALES.get(target.scale, '')} Raw figures are plain averages. Adjusted ones hold "
        "the other drivers as they are, and their 95% intervals show how far they may be off, had "
        "the drivers been chosen beforehand. A "
        "sentence on one column quotes adjusted figures. One on two columns quotes raw ones, and "
        "means that the effect of each depends on the other."
    )


def links(ranked: Ranked) -> str:
    if ranked.rank_by == "r2":
        size = "“Explained” is the share of one column's variation that the other accounts for."
    else:
        size = "Strength is how closely two columns go together, from 0 to 1."
    return f"{size} A median is the middle value. A link is direct if no others account for it."
