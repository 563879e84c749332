"""`SelectMRMR`: relevant features that do not repeat each other. It needs scikit-learn."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import check_array, validation

from umic_miner._api.features import (
    features_and_target,
    score_features,
    strength_scoring,
    usable_columns,
)
from umic_miner._api.options import check_whole
from umic_miner._api.target import Classes

_HAS_TAG_CLASSES = hasattr(validation, "validate_data")  # both came with scikit-learn 1.6


class SelectMRMR(SelectorMixin, BaseEstimator):
    """A selector of the `k` features that explain most of the target and least repeat each other.

    After the minimum redundancy, maximum relevance of Peng, Long and Ding (2005). Each turn takes
    the feature with the largest `relevance * (1 - redundancy)`. Relevance is the share of the
    target that it explains; redundancy is the largest share of it that a chosen feature explains.
    Features may have gaps, and be text or categories.

    Args:
        k: How many features to keep; all of them, if there are no more.
        classes: As in `mic_score`.
        n_jobs: As in `mic_score`.

    Attributes:
        scores_: The relevance of each feature, from 0 to 1.
        order_: The positions of the chosen features, the first choice first.

    >>> a, b, noise = np.random.default_rng(0).normal(size=(3, 500))
    >>> SelectMRMR(k=2).fit(np.column_stack([a, a**3, noise, b]), 2 * a + b).order_
    array([0, 3])
    """

    __module__ = "umic_miner.sklearn"  # the name that pickles hold

    def __init__(self, k: int = 10, *, classes: Classes = "auto", n_jobs: int | None = None):
        self.k, self.classes, self.n_jobs = k, classes, n_jobs

    def fit(self, X: Any, y: Any) -> "SelectMRMR":
        """Choose the features. Rows are matched with `y` by position."""
        k = check_whole("k", self.k, least=1)
        if y is None:
            raise ValueError("SelectMRMR requires y to be passed, but the target y is None.")
        if not hasattr(y, "shape") and not isinstance(y, list | tuple):
            y = np.asarray(y)
        features, target = features_and_target(self._validated(X), y, self.classes)
        with_target = strength_scoring("explained_y", "evidence")
        relevance, evidence = score_features(features, target, with_target, self.n_jobs)
        evidence[evidence == 0] = -np.inf  # features that could not be scored come last

        with_chosen = strength_scoring("explained_x")
        left, redundancy = np.arange(len(relevance)), np.zeros(len(relevance))
        order: list[int] = []
        while len(left) and len(order) < k:
            if order and len(rivals := left[relevance[left] > 0]):
                [last] = usable_columns(features, np.array(order[-1:]), with_chosen).values()
                [repeated] = score_features(features, last, with_chosen, self.n_jobs, rivals)
                redundancy = np.maximum(redundancy, repeated)
            merit = relevance[left] * (1 - redundancy[left])
            order.append(left[np.lexsort((-evidence[left], -merit))[0]])
            left = left[left != order[-1]]
        self.scores_, self.order_ = relevance, np.array(order, np.intp)
        return self

    def transform(self, X: Any) -> Any:
        """The chosen features of X, in the order of its columns."""
        try:
            return super().transform(X)
        except (TypeError, ValueError):
            if not isinstance(X, pd.DataFrame):
                raise
        # scikit-learn casts the whole table to one type, which fails for dates beside floats.
        return self._validated(X, reset=False).iloc[:, self.get_support(indices=True)].to_numpy()

    def _validated(self, X: Any, reset: bool = True) -> Any:
        """X, once its width and names are recorded or checked. A table keeps its columns' types."""
        if not hasattr(X, "columns"):
            finite = "ensure_all_finite" if _HAS_TAG_CLASSES else "force_all_finite"
            X = check_array(X, accept_sparse="csc", dtype=None, **{finite: False})
        if _HAS_TAG_CLASSES:
            return validation.validate_data(self, X, reset=reset, skip_check_array=True)
        return self._validate_data(X, reset=reset, cast_to_ndarray=False)

    def _get_support_mask(self) -> np.ndarray:
        validation.check_is_fitted(self, "order_")
        return np.isin(np.arange(len(self.scores_)), self.order_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        inputs = tags.input_tags
        inputs.allow_nan = inputs.sparse = inputs.string = inputs.categorical = True
        tags.target_tags.required = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def _more_tags(self) -> dict[str, Any]:
        """The same, for scikit-learn before 1.6."""
        return {"allow_nan": True, "requires_y": True, "X_types": ["2darray", "string"]}
