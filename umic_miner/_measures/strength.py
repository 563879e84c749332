"""The evidence that a pair is related, and the share of each column that this explains."""

import math

import numpy as np

from umic_miner._kernels.strength import new_space, new_tables, space_bytes, weigh_evidence
from umic_miner._measures.context import Context, Pairs, Scores, Size


def strength(context: Context, pairs: Pairs) -> Scores:
    """The measures `strength`, `explained_x`, `explained_y` and `evidence`.

    The explained shares are Nagelkerke's (1991) R², with the evidence as the likelihood ratio.
    """
    points = context.size.points
    tables = context.keep("evidence tables", lambda: new_tables(points))
    by_rows = np.argsort(pairs.n, kind="stable")  # pairs of one length share their normal scores
    bits = np.zeros((3, len(pairs)))
    batch = context.batch(pairs[by_rows])
    weigh_evidence(context.columns, batch, tables, new_space(points, tables), bits)
    pairs.check_running()
    bits[:, by_rows] = bits.copy()
    evidence, entropies = bits[0], bits[1:]
    information = np.minimum(np.maximum(evidence, 0) / pairs.n, entropies.min(axis=0))
    explained = np.expm1(-math.log(4) * information) / np.expm1(-math.log(4) * entropies)
    return {
        "strength": explained.max(axis=0),
        "explained_x": explained[0],
        "explained_y": explained[1],
        "evidence": evidence,
    }


def seconds(size: Size) -> float:
    return 1e-9 * (2000 + 80 * size.points)


def scratch_bytes(size: Size) -> int:
    return space_bytes(size.points)
