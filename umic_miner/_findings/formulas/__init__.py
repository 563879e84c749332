"""Columns that are computed from others: sums, differences, products and ratios.

`table` prepares the numbers, `search` proposes sets of columns, `fit` gives each set simple
weights, `check` tests them on every row, `find` keeps the smallest, and `formula` words them.
"""

from umic_miner._findings.formulas.find import find_formulas
from umic_miner._findings.formulas.formula import Formula
from umic_miner._findings.formulas.table import MOST_COLUMNS, searches_whole

__all__ = ["MOST_COLUMNS", "Formula", "find_formulas", "searches_whole"]
