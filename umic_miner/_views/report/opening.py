"""The answer on which the page opens: the parts of the first screen, each with its pictures."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._findings import Findings, records, sentences
from umic_miner._views.drawing import Style
from umic_miner._views.ranked import Ranked
from umic_miner._views.report import terms
from umic_miner._views.report.packing import Packer
from umic_miner._views.report.words import text_of
from umic_miner._views.source import ScannedTables

_LEADING = 12  # rows, of a result that has no records
_MOST_DRIVERS = 60  # of all targets together
_MOST_DIFFERENCES, _DIFFERENCE_DOTS = 6, 600
_MOST_FAMILIES, _MOST_MEMBERS, _MOST_FORMULAS = 50, 40, 50


def leading_positions(ranked: Ranked) -> np.ndarray:
    """The rows that the opening shows. Beside drivers, only a reversal is news."""
    if ranked.story is None:
        return ranked.first(_LEADING)
    chosen = ranked.story.relationships
    if any(target.drivers for target in ranked.story.targets):
        chosen = tuple(record for record in chosen if record.reverses)
    return np.flatnonzero(ranked.table["rank"].isin([record.rank for record in chosen]))


def opening_of(
    ranked: Ranked, source: ScannedTables, packer: Packer, leading: list[int]
) -> list[dict[str, Any]]:
    """Sections with a heading and a note, and then cards, lines or families.

    `leading` has the indices among the page's pairs of the rows that the opening shows.
    """
    cards = [{"pair": index} for index in leading]
    found, story = ranked.found, ranked.story
    if found is None or story is None:
        heading = "Leading findings" if ranked.has_findings else "Leading pairs"
        note = terms.links(ranked) if ranked.has_findings else ""
        # A scan's list has the same rows at its top, but paper has no list.
        sections = [_section(heading, note, cards=cards, printOnly=not ranked.has_findings)]
    else:
        has_drivers = any(target.drivers for target in story.targets)
        heading = "Links that reverse" if has_drivers else "Links worth a look"
        sections = [
            *_drivers(story, source, packer),
            _differences(found, story, ranked, source, packer),
            _families(found.families),
            _formulas(story),
            _section(heading, terms.links(ranked), cards=cards),
        ]
    return [one for one in sections if one["cards"] or one["lines"] or one["families"]]


def _section(heading: str, note: str, **parts: Any) -> dict[str, Any]:
    empty: dict[str, Any] = {"cards": [], "lines": [], "families": []}
    return {"heading": text_of(heading), "note": text_of(note)} | empty | parts


def _said(sentence: str, labels: Iterable[Hashable]) -> dict[str, Any]:
    """The page picks the names out of the sentence."""
    return {"sentence": text_of(sentence), "names": list(map(text_of, labels))}


def _first_of(shown: int, total: int) -> str:
    return f" These are the first {shown:,} of {total:,}." if total > shown else ""


def _drivers(
    story: records.Story, source: ScannedTables, packer: Packer
) -> Iterator[dict[str, Any]]:
    targets = [target for target in story.targets if target.drivers]
    for target in targets[:_MOST_DRIVERS]:
        cards = []
        for driver in target.drivers[: max(_MOST_DRIVERS // len(targets), 1)]:
            names = [target.target, driver.column, *driver.near_copies]
            if driver.partner is not None:
                names.append(driver.partner)
            card = _said(sentences.driver_sentence(target, driver), names)
            card["together"] = driver.together, sentences.percent(max(driver.together, 0))
            if (picture := source.driver_picture(target, driver)) is not None:
                card["picture"] = packer.pack_summary(picture)
            cards.append(card)
        note = terms.drivers(target) + _first_of(len(cards), len(target.drivers))
        total = text_of(sentences.total_sentence(target))
        yield _section(f"What drives {target.target}", note, total=total, cards=cards)


def _differences(
    found: Findings, story: records.Story, ranked: Ranked, source: ScannedTables, packer: Packer
) -> dict[str, Any]:
    style, cards = Style(True, (), "auto", ranked.alpha, ranked.c), []
    for row in found.differences.head(_MOST_DIFFERENCES).itertuples():
        drawing = source.difference_drawing({"x": row.x, "y": row.y, "group": row.group}, style)
        card = _said(sentences.difference_sentence(row, story.by), (row.x, row.y))
        cards.append(card | {"picture": packer.pack(drawing, _DIFFERENCE_DOTS)})
    note = terms.DIFFERENCES + _first_of(len(cards), len(found.differences))
    return _section("Links that differ between groups", note, cards=cards)


def _families(families: pd.DataFrame) -> dict[str, Any]:
    codes, centres = families["family"].factorize(use_na_sentinel=False)
    shown = []
    for code in range(min(len(centres), _MOST_FAMILIES)):
        family = families[codes == code]
        first = family.head(_MOST_MEMBERS)
        members = list(zip(map(text_of, first["column"]), first["sign"].tolist(), strict=True))
        shown.append({"members": members, "more": len(family) - len(first)})
    note = terms.FAMILIES + _first_of(len(shown), len(centres))
    return _section("Families of columns", note, families=shown)


def _formulas(story: records.Story) -> dict[str, Any]:
    shown = story.equations[:_MOST_FORMULAS]
    lines = [_said(sentences.equation_sentence(one), one.columns) for one in shown]
    note = terms.FORMULAS + _first_of(len(shown), len(story.equations))
    return _section("Formulas", note, lines=lines)
