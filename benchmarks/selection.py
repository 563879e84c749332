"""The figures of docs/scikit-learn.md. It needs the `bench` extra.

python benchmarks/selection.py
"""

from functools import partial

import pandas as pd
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.feature_selection import SelectKBest, mutual_info_classif
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline

from printing import heading, row, run_parts
from umic_miner.sklearn import SelectMRMR, strength_score
from workloads import public


def accuracy():
    """Held-out accuracy of 50 extremely randomised trees, with the features chosen in each fold."""
    heading("Table", "k", "`SelectMRMR`", "`strength_score`", "`mutual_info_classif`")
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    information = partial(mutual_info_classif, random_state=0)
    for name, target in (("churn", "churn"), ("pbmc", "cell_type")):
        table = public(f"{name}.csv.gz").drop(columns="rownames", errors="ignore")
        classes = table.pop(target)
        features = pd.get_dummies(table).astype(float)
        for k in (5, 10):
            selectors = SelectMRMR(k), *(SelectKBest(f, k=k) for f in (strength_score, information))
            trees = ExtraTreesClassifier(50, random_state=0)
            models = (make_pipeline(selector, trees) for selector in selectors)
            means = (cross_val_score(model, features, classes, cv=folds).mean() for model in models)
            row(name, k, *(f"{mean:.3f}" for mean in means))


if __name__ == "__main__":
    run_parts(accuracy)
