"""The smallest formulas of a table, each once, and solved for the column that was likely computed.

- Where two relations combine into a simpler one, that is tried too.
- One-hot columns come first, then exact relations among whole numbers, then the rest, each from
  the shortest up. A relation is kept unless it follows from those before it.
- It is solved for a target, if it has one. Otherwise a difference of dates is solved for the
  duration, and a sum of parts for its total. The rest, and a sum of two parts of which one can be
  negative, are solved for the member that was left unrounded, or else for the last.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from umic_miner._data import Encoded
from umic_miner._findings.formulas.check import Checked, check, product_signs
from umic_miner._findings.formulas.fit import Relation, simplify
from umic_miner._findings.formulas.formula import Formula
from umic_miner._findings.formulas.search import Proposal, propose, prune, runs
from umic_miner._findings.formulas.table import FEWEST_ROWS, SECONDS, Column, Scaled, Table
from umic_miner._findings.rounding import DOUBLE_DIGITS

# The broken rows whose positions are kept.
SHOWN_ROWS = 5
# Gradients of length 1 are dependent if they combine to less: well above floating point's error.
DEPENDENT = 1e-7
# Newton's method needs about five steps where it converges.
NEWTON_STEPS = 20


def find_formulas(
    columns: Sequence[Encoded], targets: Sequence[int] = (), skip: Collection[int] = ()
) -> list[Formula]:
    """The formulas of two or more terms among the columns that are not in `skip`."""
    table = Table(columns, targets, skip)
    if len(table.columns) < 3:
        return []
    sums, products = (_relations(table, Scaled(table, product)) for product in (False, True))
    sums = _without_mixed_totals([*sums, *_totals(table)])
    # Over a narrow range, a sum is also nearly a product.
    summed = {frozenset(one.relation.members) for one in sums}
    products = [one for one in products if frozenset(one.relation.members) not in summed]
    found = _independent(table, sums + products)
    formulas = [_solved(table, one, targets) for one in found if len(one.relation.members) > 2]
    return sorted(formulas, key=lambda one: (one.column not in targets, one.column, one.terms))


def _relations(table: Table, scaled: Scaled) -> list[Checked]:
    """The relations that pass the checks.

    Those between two columns are no formulas. They are kept to show which others follow from them.
    """
    found: list[Checked] = []
    proposed: set[frozenset[int]] = set()
    tried: set[frozenset[int]] = set()
    waiting = list(propose(scaled))
    for proposal in waiting:  # the loop appends to it
        if frozenset(proposal) in proposed:
            continue
        proposed.add(frozenset(proposal))
        if (pruned := prune(scaled, proposal)) is None or frozenset(pruned[0]) in tried:
            continue
        members, weights, kept = pruned
        relation = simplify(table, Relation(members, tuple(weights), scaled.product), kept)
        if relation is None:
            continue
        tried.add(frozenset(members))
        if (checked := check(table, relation)) is not None:
            for other in found:
                waiting += _simpler(checked.relation, other.relation)
            found.append(checked)
    return found


def _totals(table: Table) -> Iterator[Checked]:
    """Runs of adjacent columns that add up to a constant."""
    for run in runs(table.sampled):
        if any(table.columns[member].kind != "number" for member in run):
            continue
        complete = ~np.isnan(table.sampled[list(run)]).any(axis=0)
        if complete.sum() >= FEWEST_ROWS:
            relation = simplify(table, Relation(run, (1.0,) * len(run), product=False), complete)
            if relation is not None and (checked := check(table, relation)) is not None:
                yield checked


def _without_mixed_totals(sums: list[Checked]) -> list[Checked]:
    """Drop each total that has broken rows and shares a column with a total that has none.

    If two categories mostly agree, some levels of one and the rest of the other nearly add up to 1.
    """
    totals = [one for one in sums if len(set(one.relation.weights)) == 1]
    taken = {member for one in totals if not len(one.broken) for member in one.relation.members}
    mixed = [one for one in totals if len(one.broken) and taken & {*one.relation.members}]
    return [one for one in sums if one not in mixed]


def _complexity(weights: Collection[float], one_hot: bool) -> tuple[bool, int, float]:
    """A key that puts one-hot columns first, then fewer members, then smaller weights."""
    sizes = [abs(weight) for weight in weights]
    return not one_hot, len(sizes), round(sum(sizes) / min(sizes), 6)


def _simpler(first: Relation, second: Relation) -> Iterator[Proposal]:
    """The members of each combination of two relations that is simpler than one of them."""
    a, b = (dict(zip(one.members, one.weights, strict=True)) for one in (first, second))
    worst = max(_complexity(one.values(), one_hot=False) for one in (a, b))
    for shared in sorted(a.keys() & b.keys()):
        combined = {at: a.get(at, 0) / a[shared] - b.get(at, 0) / b[shared] for at in a | b}
        left = {at: round(weight, 9) for at, weight in combined.items() if abs(weight) > 1e-9}
        one_hot = len(set(left.values())) == 1 and not first.product
        if len(left) > 1 and _complexity(left.values(), one_hot) < worst:
            yield tuple(sorted(left))


def _independent(table: Table, found: list[Checked]) -> list[Checked]:
    """The simplest relations from which the others follow.

    One follows from some others if its gradient is a combination of theirs, at a point that
    satisfies them and is otherwise arbitrary. Sums alone have the same gradients everywhere.
    """

    def order(one: Checked) -> tuple[object, ...]:
        relation = one.relation
        is_whole = one.exact and all(table.columns[at].step >= 1 for at in relation.members)
        one_hot = is_whole and not relation.product and set(relation.weights) == {relation.constant}
        not_one_hot, length, size = _complexity(relation.weights, one_hot)
        is_copy = length == 2 and not len(one.broken)
        simplicity = (length, not relation.product, size, len(one.broken))
        return (not is_copy, not_one_hot, length > 2, not is_whole, *simplicity)

    point = np.array([_typical(column) for column in table.columns])
    scales = np.array([np.nanstd(column.sampled) for column in table.columns])
    kept: list[Checked] = []
    for one in sorted(found, key=order):
        relations = [*(other.relation for other in kept), one.relation]
        _, gradients = _linearised(table, relations, point, scales)
        if np.linalg.matrix_rank(gradients, tol=DEPENDENT) > len(kept):
            kept.append(one)
            point = _satisfying(table, relations, point, scales)
    return kept


def _typical(column: Column) -> float:
    """A value like the column's own that is not 0."""
    return float(np.abs(column.sampled[np.abs(column.sampled) > 0]).mean())


def _linearised(
    table: Table, relations: list[Relation], point: np.ndarray, scales: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """How far a point is from each relation, in `scales`, and in which direction."""
    distances, gradients = np.empty(len(relations)), np.zeros((len(relations), len(point)))
    for at, relation in enumerate(relations):
        members, weights = list(relation.members), np.array(relation.weights)
        values = point[members]
        if relation.unit:
            is_time = [table.columns[member].kind != "number" for member in members]
            weights[is_time] /= SECONDS[relation.unit]
        total = weights @ (np.log(np.abs(values)) if relation.product else values)
        gradient = scales[members] * (weights / values if relation.product else weights)
        length = np.linalg.norm(gradient)
        distances[at] = (total - relation.constant) / length
        gradients[at, members] = gradient / length
    return distances, gradients


def _satisfying(
    table: Table, relations: list[Relation], start: np.ndarray, scales: np.ndarray
) -> np.ndarray:
    """A point near `start` that satisfies the relations, by Newton's method, or else `start`."""
    point = start
    for _ in range(NEWTON_STEPS):
        distances, gradients = _linearised(table, relations, point, scales)
        if np.abs(distances).max() < DEPENDENT / 100:
            return point
        gram = gradients @ gradients.T + DEPENDENT**2 * np.eye(len(relations))
        step = scales * (np.linalg.solve(gram, distances) @ gradients)
        # A factor must keep its sign, since its logarithm has no value at 0.
        factors = [member for one in relations if one.product for member in one.members]
        point = point - step / max(1, 2 * (step[factors] / point[factors]).max(initial=0))
        if not point[factors].all():
            break
    return start


def _result(table: Table, relation: Relation, targets: Sequence[int]) -> int:
    """The member that a relation is solved for."""
    weights = dict(sorted(zip(relation.members, relation.weights, strict=True)))
    columns = {member: table.columns[member] for member in weights}
    for target in targets:
        for member, column in columns.items():
            if column.position == target:
                return member
    spans = [member for member, column in columns.items() if column.kind != "datetime"]
    if len(spans) == 1:
        return spans[0]
    if not relation.product:
        added = [member for member, weight in weights.items() if weight > 0]
        subtracted = [member for member, weight in weights.items() if weight < 0]
        total, parts = sorted((added, subtracted), key=len)
        sizes = {abs(weights[part]) for part in parts}
        is_total = len(total) == 1 and (abs(weights[total[0]]) == 1 or len(sizes) == 1)
        is_difference = len(parts) == 2 and any(columns[part].signed for part in parts)
        if is_total and not (is_difference and len(set(map(abs, weights.values()))) == 1):
            return total[0]
    return max(
        weights, key=lambda at: (abs(weights[at]) == 1, columns[at].digits == DOUBLE_DIGITS, at)
    )


def _solved(table: Table, checked: Checked, targets: Sequence[int]) -> Formula:
    """A relation as a formula for one of its members."""
    relation = checked.relation
    result = _result(table, relation, targets)
    weights = dict(sorted(zip(relation.members, relation.weights, strict=True)))
    own = weights.pop(result)
    kinds = {table.columns[member].kind for member in relation.members}
    formula = Formula(
        column=table.columns[result].position,
        terms=tuple(table.columns[member].position for member in weights),
        rows=checked.rows,
        broken=len(checked.broken),
        first_broken=tuple(checked.broken[:SHOWN_ROWS].tolist()),
        weights=tuple(-weight / own for weight in weights.values()),
    )
    if relation.product:
        sign = -1 if np.nansum(product_signs(table, relation)) < 0 else 1
        factor = sign * float(np.exp(relation.constant / own))
        unit = "seconds" if "duration" in kinds else ""
        return replace(formula, product=True, factor=factor, unit=unit)
    return replace(
        formula,
        weights=tuple(float(-weight * np.sign(own)) for weight in weights.values()),
        factor=1 / abs(own),
        constant=float(relation.constant * np.sign(own)) + 0.0,
        total=len(set(relation.weights)) == 1 and abs(own) == 1 and formula.column not in targets,
        unit=relation.unit if "number" in kinds or relation.constant else "",
    )
