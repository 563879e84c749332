"""Outages, filled rows and rounded rows: `marks` reads each column, and `find` compares them."""

from umic_miner._findings.artefacts.find import Artefact, find_artefacts

__all__ = ["Artefact", "find_artefacts"]
