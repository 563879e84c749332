"""What `discover` returns, and how it shows in a terminal and in a notebook."""

import html
import shutil
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from umic_miner._findings import tables
from umic_miner._findings.first_screen import WIDTH, first_screen
from umic_miner._findings.records import Story, Transcript
from umic_miner._messages import printable


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """What `discover` makes of a table. Print it for the first screen.

    A table that does not apply is empty. docs/discover.md describes every column.

    Attributes:
        pairs: The related pairs, direct ones first: `rank`, `x`, `y`, `lag` if asked, `n`,
            `strength`, `explained_x`, `explained_y`, `evidence`, `q_value`, `pattern`, `via`,
            `spearman`, any further measures, `r2`, `adds`, `given` and `reverses`.
        twins: Each `column` that was folded away, its `representative`, their `strength`, and
            the `sign` of their link.
        notes: Each judgement that was made: its `column`, its `kind`, and a `message` that says
            how to overrule it.
        drivers: For each `target`, each `column` in order of entry, with the `partner` of an
            interaction; what it explains `alone`, what it `adds`, and the total `together`.
        effects: For each `target` and driving `column`, at each `value`: the `rows`, the `raw`
            mean or rate, the `adjusted` one, and its 95% interval from `low` to `high`.
        families: Each `family`, named after its most central column; each `column` in it; and
            that column's `sign`.
        formulas: Each `column` that is computed from others: the `formula`, its `terms`, and the
            `share` of rows in which it holds.
        differences: Under `by`, the pairs `x` and `y` whose link differs: the `group` that differs
            most, its `n` and `spearman`, `spearman_elsewhere`, and the `q_value`.
    """

    pairs: pd.DataFrame
    twins: pd.DataFrame
    notes: pd.DataFrame
    drivers: pd.DataFrame = field(default_factory=tables.drivers, kw_only=True)
    effects: pd.DataFrame = field(default_factory=tables.effects, kw_only=True)
    families: pd.DataFrame = field(default_factory=tables.families, kw_only=True)
    formulas: pd.DataFrame = field(default_factory=tables.formulas, kw_only=True)
    differences: pd.DataFrame = field(default_factory=tables.differences, kw_only=True)
    _story: Story | Transcript = field(kw_only=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_story" not in state:  # version 0.2
            story = Transcript(state["_headline"], state["_sentences"])
            state = vars(Findings(state["pairs"], state["twins"], state["notes"], _story=story))
        vars(self).update(state)

    def __repr__(self) -> str:
        width = min(shutil.get_terminal_size((WIDTH, 24)).columns, WIDTH)
        sections = first_screen(self, self._story)
        return "\n\n".join("\n".join(section.lines(max(width, 20))) for section in sections)

    def _repr_html_(self) -> str:
        blocks = []
        for heading, entries, numbered in first_screen(self, self._story):
            items = "".join(f"<li>{html.escape(printable(entry))}</li>" for entry in entries)
            tag = "ol" if numbered else "ul"
            blocks.append(f"<p><b>{html.escape(printable(heading))}</b></p><{tag}>{items}</{tag}>")
        # The classes keep a notebook from reading the dollar signs of names as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(blocks)}</div>'


def story_of(found: Findings) -> Story | None:
    """The records behind some findings; None for those of version 0.2, which kept none."""
    return found._story if isinstance(found._story, Story) else None
