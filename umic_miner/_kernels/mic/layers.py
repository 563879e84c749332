"""A lower bound on the cost of any grid with few columns, from the dynamic program on blocks.

Cutting a column in two never raises its cost. So a cut inside a block does no better than all of
that block's cuts and both its ends. Further cuts may be made at no charge, to keep columns short.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import inline, signed, step, unsigned
from umic_miner._kernels.mic.optimize import NEVER, Program
from umic_miner._kernels.mic.stack import Stack, cost_floor


class Blocks(NamedTuple):
    """Runs of a stack's parts."""

    ends: np.ndarray  # the cuts between blocks, in either direction, with the first and last
    finest: np.ndarray  # for each cut, a floor on the cost of making every cut up to it
    window: int  # a cut is free after every so many blocks


@step
def add_up_parts(stack: Stack, finest: np.ndarray) -> int:
    """Fill `finest`, and return its last entry."""
    finest[0] = cost = 0
    for part in range(len(stack.cuts) - 1):
        cost += cost_floor(stack, part, part + 1)
        finest[part + 1] = cost
    return cost


@step
def cut_blocks(cuts: np.ndarray, wanted: int, ends: np.ndarray) -> int:
    """Fill `ends` for about `wanted` blocks, and return how many ends there are.

    No block has many parts, or many points unless it is a single part.
    """
    parts, points = len(cuts) - 1, signed(cuts[-1])
    ends[0] = first = blocks = signed(0)
    # A block's share of the parts and its share of the points add up to 2.2 / wanted at most.
    limit = 2.2 * parts * points / wanted if wanted < parts else 0.0
    for cut in range(1, parts + 1):
        after = min(cut + 1, parts)
        if (
            cut == parts
            or (after - first) * points + signed(cuts[after] - cuts[first]) * parts > limit
        ):
            blocks += 1
            ends[blocks] = first = cut
    return blocks + 1


@step
def fill_layers(
    stack: Stack, blocks: Blocks, depth: int, layers: np.ndarray, program: Program
) -> None:
    """Layer l, entry j: a floor on the cost up to end j with l cuts, if a column starts there.

    The last entry of layer l is a floor for any grid with l cuts.
    """
    ends, finest, window = blocks
    costs, size, first = program.costs, len(ends), signed(0)
    for layer in range(depth):
        for entry in range(size):
            layers[layer * size + entry] = NEVER if entry else 0
    for block in range(size):
        if program.stop[0]:
            return
        end, after = ends[block], ends[min(block + 1, size - 1)]
        for start in range(first, block):
            costs[start] = cost_floor(stack, min(ends[start], end), max(ends[start], end))
        costs[block] = 0
        inside = finest[max(end, after)] - finest[min(end, after)]
        free = block in (first + window, size - 1)
        for layer in range(depth if free else depth - 1):
            here, least = unsigned(layer * size), NEVER
            for start in range(unsigned(first), unsigned(block + 1)):
                least = min(least, layers[here + start] + costs[start])
            if free:
                layers[layer * size + block] = least
            if layer + 1 < depth:
                above = (layer + 1) * size + block
                layers[above] = min(layers[above], least)
                if abs(after - end) > 1:
                    layers[above + 1] = least + inside
        first = block if free else first


@inline
def floor_through(
    forward: np.ndarray, backward: np.ndarray, size: int, end: int, width: int
) -> int:
    """A floor for grids of `width` columns with a cut at this end, or in the block before it."""
    least = NEVER
    for before in range(1, width):
        after = (width - before + 1) * size - 1 - end
        least = min(least, forward[before * size + end] + backward[after])
    return least
