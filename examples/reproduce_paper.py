"""Print the tables of Mousavi and Baraniuk's paper, with its figures beside ours.

The paper's test functions survive only as names, so each has its plainest formula here.
docs/paper.md explains the differences.
"""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

import umic_miner as um

Points = tuple[np.ndarray, np.ndarray]
Shape = Callable[[int], Points]


def graph(function: Callable[[np.ndarray], np.ndarray], low: float = 0) -> Shape:
    """A function at evenly spaced points from `low` to 1."""
    return lambda n: (np.linspace(low, 1, n), function(np.linspace(low, 1, n)))


def mixture(first: Shape, second: Shape) -> Shape:
    """Points that alternate between two graphs."""
    return lambda n: (first(n)[0], np.where(np.arange(n) % 2, first(n)[1], second(n)[1]))


def circle(n: int) -> Points:
    angle = np.linspace(0, 2 * np.pi, n)
    return (1 + np.cos(angle)) / 2, (1 + np.sin(angle)) / 2


def independent(n: int) -> Points:
    x, y = np.random.default_rng(0).random((2, n))
    return x, y


def noisy(shape: Shape) -> Shape:
    def points(n: int) -> Points:
        x, y = shape(n)
        return x, y + np.random.default_rng(0).uniform(-0.05, 0.05, n)

    return points


FUNCTIONAL = {
    "Linear": graph(lambda x: x),
    "Parabolic": graph(lambda x: x**2, low=-1),
    "Periodic": graph(lambda x: 4 * x % 1),
    "Cubic": graph(lambda x: 4 * x**3 - 3 * x, low=-1),
    "Sin (Diff. Freq.)": graph(lambda x: np.sin(np.where(x < 0.5, 10, 20) * x)),
    "Sin (Single Freq.)": graph(lambda x: np.sin(10 * x)),
}
TWO_VALUED = {
    "Circle": circle,
    "Sinusoidal Mixture": mixture(
        graph(lambda x: (1 + np.sin(10 * x)) / 2), graph(lambda x: (1 - np.sin(10 * x)) / 2)
    ),
    "Two Lines": mixture(graph(lambda x: x), graph(lambda x: 1 - x)),
}
NON_FUNCTIONAL = {**TWO_VALUED, "Random": independent}
NOISY = {name: noisy(shape) for name, shape in TWO_VALUED.items()}


class Table(NamedTuple):
    """One of the paper's tables, with its figures for MIC and for U-MIC."""

    title: str
    shapes: dict[str, Shape]
    n: int
    mic: Sequence[float]
    umic: Sequence[float]


SCORES = [
    Table("Functional", FUNCTIONAL, 200, [1] * 6, [1, 1, 0.93, 0.95, 0.75, 0.91]),
    Table("Functional", FUNCTIONAL, 5_000, [1] * 6, [1, 1, 0.99, 0.99, 0.93, 0.95]),
    Table(
        "Non-functional", NON_FUNCTIONAL, 200, [0.68, 0.72, 0.71, 0.16], [0.64, 0.69, 0.68, 0.06]
    ),
    Table("Noisy", NOISY, 200, [0.54, 0.60, 0.57], [0.52, 0.48, 0.54]),
]
SECONDS = [
    Table("Functional", FUNCTIONAL, 200, [0.1, 0.5, 0.1, 0.2, 2, 0.4], [0.01] * 6),
    Table(
        "Non-functional", NON_FUNCTIONAL, 200, [26.38, 13.41, 16.6, 61], [0.01, 0.02, 0.01, 0.02]
    ),
    Table("Noisy", NOISY, 200, [35, 16, 27], [0.01, 0.02, 0.01]),
]


def score(points: Points, measure: str) -> float:
    """c=None is the paper's search for MIC, which uses no heuristic."""
    pairs = um.scan({"x": points[0], "y": points[1]}, measures=measure, c=None)
    return float(pairs[measure].iloc[0])


def seconds(points: Points, measure: str, copies: int = 12) -> float:
    """Per pair of a scan; a single pair would time the call's overhead and not the score."""
    table = np.repeat(np.column_stack(points), copies, axis=1)
    start = time.process_time()
    pairs = um.scan(
        table, target=list(range(copies)), measures=measure, c=None, n_jobs=1, progress=False
    )
    return (time.process_time() - start) / len(pairs)


def compared(table: Table, find: Callable[[Points, str], float]) -> pd.DataFrame:
    def ours(measure: str) -> list[float]:
        return [find(shape(table.n), measure) for shape in table.shapes.values()]

    columns = {
        "paper MIC": table.mic,
        "mic": ours("mic"),
        "paper U-MIC": table.umic,
        "umic": ours("umic"),
        "umic_rank": ours("umic_rank"),
    }
    return pd.DataFrame(columns, index=list(table.shapes), dtype=float)


def main() -> None:
    for table in SCORES:
        print(f"{table.title}, n = {table.n:,}: scores")
        print(compared(table, score).to_string(float_format="{:.2f}".format), end="\n\n")
    for table in SECONDS:
        print(f"{table.title}, n = {table.n:,}: milliseconds per pair")
        milliseconds = 1_000 * compared(table, seconds)
        print(milliseconds.to_string(float_format="{:,.2f}".format), end="\n\n")


if __name__ == "__main__":
    main()
