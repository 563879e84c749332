"""Score functions for scikit-learn's `SelectKBest` and `SelectPercentile`."""

from umic_miner._features.scores import mic_score, umic_score

__all__ = ["mic_score", "umic_score"]
