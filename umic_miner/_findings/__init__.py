"""From scored pairs to findings: one graph, records of what it holds, and words for those."""

from umic_miner._findings import records, sentences, tables, thresholds
from umic_miner._findings.differences import find_differences
from umic_miner._findings.findings import Findings, story_of
from umic_miner._findings.first_screen import headline
from umic_miner._findings.graph import Graph, build_graph
from umic_miner._findings.records import Note
from umic_miner._findings.relationships import event_of, relationship_of, response_is_x
from umic_miner._findings.scored import STRENGTHS, Scored
from umic_miner._findings.screening import is_too_wide, promising_links
from umic_miner._findings.short_list import short_list
from umic_miner._findings.tidy import Tidied, as_scored, tidy
from umic_miner._findings.variables import Variables

__all__ = [
    "STRENGTHS",
    "Findings",
    "Graph",
    "Note",
    "Scored",
    "Tidied",
    "Variables",
    "as_scored",
    "build_graph",
    "event_of",
    "find_differences",
    "headline",
    "is_too_wide",
    "promising_links",
    "records",
    "relationship_of",
    "response_is_x",
    "sentences",
    "short_list",
    "story_of",
    "tables",
    "thresholds",
    "tidy",
]
