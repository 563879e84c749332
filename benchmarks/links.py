"""How well `discover` tells direct links from echoes, beside causal-learn's PC.

python benchmarks/links.py [generated] [graphs] [dream4]
"""

import time

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score

import umic_miner as um
from networks import KINDS, network
from printing import heading, row, run_parts
from workloads import data_folder


def direct_links(table):
    """A twin counts as a link."""
    found = um.discover(table, progress=False)
    direct = found.pairs[found.pairs["via"].isna()]
    ends = [*direct[["x", "y"]].to_numpy(), *found.twins[["column", "representative"]].to_numpy()]
    return set(map(frozenset, ends))


def links_of_pc(table):
    from causallearn.search.ConstraintBased.PC import pc

    is_numeric = all(dtype.kind == "f" for dtype in table.dtypes)
    values = table if is_numeric else table.apply(lambda column: column.factorize()[0])
    test = "fisherz" if is_numeric else "chisq"
    graph = pc(values.to_numpy(float), 0.01, test, show_progress=False).G.graph
    return {frozenset(table.columns[ends]) for ends in np.argwhere(graph != 0)}


def f1(found, true):
    return 2 * len(found & true) / (len(found) + len(true))


def generated():
    heading("Networks of 25 columns", "F1", "Precision", "Recall")
    for kind in KINDS:
        scores = []
        for seed in range(4):
            table, true = network(kind, seed)
            found = direct_links(table)
            scores.append(
                [f1(found, true), *(len(found & true) / len(one) for one in (found, true))]
            )
        row(kind, *(f"{score:.3f}" for score in np.mean(scores, axis=0)))


def graphs():
    heading("Table", "F1", "Seconds", "PC's F1", "PC's seconds")
    direct_links(network("mixed", 0)[0])  # loads the kernels
    results = []
    for file in sorted((data_folder() / "graphs").glob("*.csv.gz")):
        name, table = file.name.removesuffix(".csv.gz"), pd.read_csv(file, keep_default_na=False)
        true = set(map(frozenset, pd.read_csv(file.with_name(f"{name}.edges.csv")).to_numpy()))
        results.append([])
        for method in (direct_links, links_of_pc):
            start = time.perf_counter()
            results[-1] += [f1(method(table), true), time.perf_counter() - start]
        row(name, *(f"{figure:.2f}" for figure in results[-1]))
    row("Mean", *(f"{figure:.3f}" for figure in np.mean(results, axis=0)))


def dream4():
    """Average precision over ordered pairs of genes, in the order of `pairs`."""
    folder, precisions = data_folder() / "dream4", []
    for number in range(1, 6):
        genes = pd.read_csv(folder / f"multifactorial_{number}.tsv", sep="\t")
        edges = pd.read_csv(folder / f"multifactorial_{number}_edges.csv")
        edges = set(edges.itertuples(False, None))
        pairs = um.discover(genes, max_q=1).pairs
        ranks = {pair: one.rank for one in pairs.itertuples() for pair in [one[2:4], one[3:1:-1]]}
        ordered = [(x, y) for x in genes for y in genes if x != y]
        scores = [-ranks.get(pair, len(ordered)) for pair in ordered]
        precisions.append(average_precision_score([pair in edges for pair in ordered], scores))
    print(f"DREAM4 steady states: {np.mean(precisions):.3f} (0.175; GENIE3 has 0.189)")


if __name__ == "__main__":
    run_parts(generated, graphs, dream4)
