"""From the graph to `Findings`: its tables, its notes, and the records of its first screen."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from umic_miner._data import result_frame
from umic_miner._findings import tables, thresholds
from umic_miner._findings.artefacts import find_artefacts
from umic_miner._findings.drivers import notes_on_drivers, notes_on_leaking_gaps
from umic_miner._findings.findings import Findings
from umic_miner._findings.first_screen import MOST_RELATIONSHIPS
from umic_miner._findings.formulas import MOST_COLUMNS, Formula, searches_whole
from umic_miner._findings.graph import Graph
from umic_miner._findings.patterns import name_patterns
from umic_miner._findings.records import Equation, Note, Relationship, Story
from umic_miner._findings.relationships import relationship_of
from umic_miner._findings.scored import STRENGTHS, Scored
from umic_miner._findings.sentences import direction_of_twin
from umic_miner._messages import listing, option, printable
from umic_miner._model import NO_COLUMN

_CONSIDERED = 2000  # only so many of the first pairs compete for the first screen
_MOST_REVERSALS = 3  # that get a place whatever their size; only one need not be within groups


def short_list(
    graph: Graph,
    notes: Sequence[Note],
    differences: pd.DataFrame,
    *,
    by: Sequence[str],
    max_q: float,
    top_k: int | None,
    measures: Sequence[str],
    has_lags: bool,
) -> Findings:
    """The result of `discover`. `notes` are those from before the graph was built."""
    scored = graph.scored
    kept = graph.links[graph.links["is_kept"]]
    links = kept.iloc[:top_k]
    links = links.assign(pattern=name_patterns(scored, links, graph.variables.rows))
    pairs = _pairs(scored, links, measures, has_lags)
    is_real = (kept["strength"] > 0) & ~kept["is_repeat"]
    is_direct = is_real & (kept["via"] == NO_COLUMN)
    # Formulas that hold in more rows come first. Under a target, only its own are listed.
    formulas = sorted(graph.formulas, key=lambda one: (one.broken - one.rows, len(one.terms)))
    equations = [_equation(scored, formula) for formula in formulas]
    targets = {one.target for one in graph.targets}
    story = Story(
        columns=len(scored.columns),
        rows=scored.rows,
        adjustment="" if scored.transform is None else scored.transform.phrase,
        max_q=max_q,
        direct=int(is_direct.sum()),
        faint=int(np.sum(is_direct & (kept["size"] < thresholds.TRIFLE))),
        indirect=int(np.sum(is_real & ~is_direct)),
        relationships=tuple(_relationships(graph, links, pairs)),
        targets=tuple(graph.targets),
        equations=tuple(one for one in equations if not targets or targets & set(one.columns)),
        by=tuple(by),
    )
    return Findings(
        pairs=pairs,
        twins=_twins(graph),
        notes=tables.notes([*_leaks(graph), *notes, *_notes_on_rows(graph), *_other_notes(graph)]),
        drivers=tables.drivers(graph.targets, has_lags),
        effects=tables.effects(graph.targets, has_lags),
        families=tables.families(scored.labels, graph.families),
        formulas=tables.formulas(equations),
        differences=differences,
        _story=story,
    )


def _pairs(
    scored: Scored, links: pd.DataFrame, measures: Sequence[str], has_lags: bool
) -> pd.DataFrame:
    labels = scored.labels
    further = [name for name in dict.fromkeys(["spearman", *measures]) if name not in STRENGTHS]
    links = links.assign(r2=links["r2_x" if scored.targets else "r2"])
    if lacking := [name for name in further if name not in links]:
        # Beside `r2`, a category of too many levels for a measure gets NaN, as in a scan.
        scores = scored.score(links, [*lacking, "r2"])
        links = links.assign(**{name: scores[name] for name in lacking})

    names = ["lag", "n"] if has_lags else ["n"]
    pairs = {name: links[name].to_numpy() for name in [*names, *STRENGTHS, "q_value", "pattern"]}
    pairs |= {"rank": np.arange(1, len(links) + 1)}
    pairs |= {side: labels.take(links[side]) for side in "xy"}
    every = [*labels, None]  # NO_COLUMN is -1, and picks the None
    pairs["via"] = tables.objects(every[via] for via in links["via"])
    pairs |= {name: links[name].to_numpy(float) for name in [*further, "r2", "adds"]}
    pairs["given"] = tables.objects([every[one] for one in given] for given in links["given"])
    pairs["reverses"] = links["reverses"].to_numpy(bool)
    return result_frame(pairs)


def _twins(graph: Graph) -> pd.DataFrame:
    scored = graph.scored
    twins = pd.DataFrame([twin[:3] for twin in graph.twins], columns=["y", "x", "sign"], dtype=int)
    return pd.DataFrame(
        {
            "column": scored.labels.take(twins["y"]),
            "representative": scored.labels.take(twins["x"]),
            "strength": scored.score(twins.assign(lag=0), ["strength"])["strength"],
            "sign": twins["sign"].to_numpy(np.int64),
        }
    )


def _equation(scored: Scored, formula: Formula) -> Equation:
    columns = (formula.column, *formula.terms)
    template = formula.text({column: f"{{{place}}}" for place, column in enumerate(columns)})
    labels = tuple(scored.labels[list(columns)].tolist())
    return Equation(template, labels, formula.rows, formula.broken, formula.first_broken)


def _relationships(
    graph: Graph, links: pd.DataFrame, pairs: pd.DataFrame
) -> Iterator[Relationship]:
    scored = graph.scored
    for place in _worth_a_look(graph, links):
        x, y, lag = (int(links[name].iat[place]) for name in ("x", "y", "lag"))
        row = {name: pairs[name].iat[place] for name in pairs}
        row |= {"x": scored.labels[[x]].tolist()[0], "y": scored.labels[[y]].tolist()[0]}
        raw = (scored.raw_columns[x], scored.raw_columns[y]) if scored.is_adjusted else None
        yield relationship_of(row, scored.pair(x, y, lag), raw, target=x in scored.targets)


def _worth_a_look(graph: Graph, links: pd.DataFrame) -> list[int]:
    """The places of the links for the first screen, the best first.

    A direct link is worth the share that it explains. That is halved for each reason to expect it:

    - each earlier link between the same two families, where a loose column is a family by itself;
    - both ends are in one family;
    - a category nearly fixes the other end;
    - the ends share few rows;
    - it is reversed only by a total or an average of its ends. This halves it twice.

    The best reversals always get a place. Links with a `via` fill any places that are left.
    """
    family_of = {member: family.centre for family in graph.families for member in family.members}
    links = links.assign(place=np.arange(len(links)))
    least = np.where(links["via"] == NO_COLUMN, thresholds.TRIFLE / 10, thresholds.TRIFLE)
    is_faint = (links["size"] < least) & (links["strength"] < thresholds.LOOK_STRENGTH)
    is_faint &= links["place"] > 0
    links = links[~(links["in_formula"] | links["is_repeat"] | is_faint)].head(_CONSIDERED)
    seen: Counter[frozenset[int]] = Counter()
    worth, reversals = {}, []
    for link in links.itertuples():
        ends = frozenset(family_of.get(end, end) for end in (link.x, link.y))
        is_definition = link.pattern == "groups" and link.size >= thresholds.DEFINITION
        is_within_groups = all(graph.scored.columns[one].kind == "nominal" for one in link.given)
        is_collinear = link.reverses and max(link.size, link.adds) >= thresholds.COLLINEAR
        is_collinear &= not is_within_groups
        halvings = seen[ends] + (len(ends) == 1) + is_definition + 2 * is_collinear
        halvings += link.n < thresholds.FEW_SHARED_ROWS * graph.scored.rows
        seen[ends] += 1
        is_direct = link.via == NO_COLUMN and link.strength > 0
        worth[link.place] = link.size * 0.5**halvings if is_direct else -link.place
        is_notable = link.reverses and link.size >= thresholds.NOTABLE_REVERSAL
        if is_notable and not is_collinear and len(link.given) == 1:
            reversals.append((is_within_groups, link.size * link.adds, link.place))
    best = sorted(worth, key=lambda place: (-worth[place], place))
    reversals = sorted(reversals, reverse=True)[:_MOST_REVERSALS]
    sure = [place for in_groups, _, place in reversals if in_groups or place == reversals[0][2]]
    return list(dict.fromkeys([*best[:1], *sure, *best]))[:MOST_RELATIONSHIPS]


def _leaks(graph: Graph) -> Iterator[Note]:
    scored, labels = graph.scored, graph.scored.labels.tolist()
    for twin in graph.twins:
        if twin.representative in scored.targets:
            message = (
                f"{labels[twin.column]!r} is a twin of the target {labels[twin.representative]!r} "
                f"({direction_of_twin(twin.sign)}): a likely leak, so it is left out. If it is a "
                f"fair predictor, name it in {option('columns', ...)}."
            )
            yield Note(labels[twin.column], "leak", message)
    for formula in graph.formulas:
        for target in {formula.column, *formula.terms}.intersection(scored.targets):
            text = printable(formula.text(list(map(str, labels))))
            message = (
                f"The target {labels[target]!r} follows from a formula, which is a likely leak: "
                f"{text}. If those columns are known only with "
                f"the target, name them in {option('exclude', ...)}."
            )
            yield Note(labels[target], "leak", message)
    yield from notes_on_leaking_gaps(scored)


def _notes_on_rows(graph: Graph) -> Iterator[Note]:
    labels = graph.scored.labels.tolist()
    for artefact in find_artefacts(graph.scored.raw_columns):
        yield Note(None, "artefact", artefact.message(labels))
    repeats = graph.links[graph.links["is_repeat"]].sort_values("strength", ascending=False)
    if len(repeats):
        named = [f"{labels[x]!r} with {labels[y]!r}" for x, y in repeats[["x", "y"]].to_numpy()]
        message = (
            f"Some pairs look related only because their values repeat together, as after a "
            f"join, and are no findings: {listing(named, 1)}. To list them, pass "
            f"{option('max_q', 1)}."
        )
        yield Note(None, "repeated values", message)


def _other_notes(graph: Graph) -> Iterator[Note]:
    scored, variables = graph.scored, graph.variables
    if graph.targets:
        yield from notes_on_drivers(variables, graph.targets)
    if variables.is_sample:
        message = (
            f"Each pair was scored on all its rows. What other columns leave of it was judged on "
            f"a sample of {len(variables.rows):,} rows."
        )
        yield Note(None, "limit", message)
    if not graph.has_searched_order:
        message = (
            f"With over {thresholds.ORDERED_COLUMNS} linked columns the search for direct links is "
            f"shorter, and more links pass as direct. To search a family in full, name it in "
            f"{option('columns', ...)}."
        )
        yield Note(None, "limit", message)
    if not searches_whole(scored.raw_columns):
        message = f"Formulas were sought among the {MOST_COLUMNS:,} likeliest columns."
        yield Note(None, "limit", message)
    if any(twin.representative not in scored.targets for twin in graph.twins):
        message = (
            f"A twin is the same variable as its representative, and is folded into it. To keep "
            f"a twin, name it in {option('columns', ...)} or {option('target', ...)}."
        )
        yield Note(None, "twins", message)
