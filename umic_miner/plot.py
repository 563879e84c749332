"""Pictures of pairs and of whole results. They need the `plot` extra, and never call `show`."""

from umic_miner._views.mpl import drivers, heatmap, pair, top_pairs

__all__ = ["drivers", "heatmap", "pair", "top_pairs"]
