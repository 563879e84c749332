"""Drawing with matplotlib, which is imported only when something is drawn."""

from umic_miner._views.mpl.figures import drivers, heatmap, pair, top_pairs

__all__ = ["drivers", "heatmap", "pair", "top_pairs"]
