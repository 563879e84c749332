"""What the first screen says: a few sections of sentences that fit 45 lines of 100 characters."""

import textwrap
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from umic_miner._findings import sentences, thresholds
from umic_miner._findings.records import Explained, Story, Transcript
from umic_miner._findings.sentences import Namer, joined
from umic_miner._messages import advice, counted, option, printable, shortened

if TYPE_CHECKING:
    from umic_miner._findings.findings import Findings

WIDTH, HEIGHT = 100, 45
MOST_RELATIONSHIPS = 12

_LONGEST_NAME = 60  # a sentence with two of them fits two lines
_MOST_ENTRIES = 30  # of a section; no more could fit
_MOST_FAMILIES, _MOST_TWINS = 12, 6  # lines; more would be a list, not a summary
_BESIDE_DRIVERS = 4  # the most pairs to show under the drivers
_UNSHOWN_NOTES = ("twins", "stand-in", "extrapolation")  # other sections say the same
_URGENCY = dict.fromkeys(["leak", "artefact", "time series", "repeated rows", "screened"], 0)
_URGENCY["limit"] = 2  # the last; other kinds have 1


class ScreenSection(NamedTuple):
    heading: str
    entries: list[str]
    numbered: bool = False

    def lines(self, width: int) -> list[str]:
        lines = textwrap.wrap(printable(self.heading), width, break_on_hyphens=False)
        for number, entry in enumerate(self.entries, start=1):
            lead = f"{number:2}. " if self.numbered else "  - "
            lines += textwrap.wrap(
                printable(entry),
                width,
                initial_indent=lead,
                subsequent_indent="    ",
                break_on_hyphens=False,
            )
        return lines


@dataclass
class _PartialSection:
    """A section that shows its first `shown` entries, and says where the rest are."""

    heading: str
    entries: list[str]  # the most important first
    total: int
    table: str  # of Findings
    weight: float  # sections share the lines in proportion to this
    order: list[int] | None = None  # a key for each entry, if they are numbered
    shown: int = 0

    def section(self) -> ScreenSection:
        entries, heading = self.entries[: self.shown], self.heading
        if self.order is not None:
            entries = [entry for _, entry in sorted(zip(self.order, entries, strict=False))]
        if self.total > self.shown:
            flag = "-o FILE" if self.table == "pairs" else "-o REPORT.html"
            where = advice(f"in .{self.table}", f"with {flag}")
            heading += f" ({self.total - self.shown:,} more {where})"
        return ScreenSection(
            f"{heading}:" if entries else f"{heading}.", entries, self.order is not None
        )

    def height(self) -> int:
        return 1 + len(self.section().lines(WIDTH))


def screen_names(labels: Iterable[Hashable]) -> Namer:
    """Names as a sentence shows them: not too long, and in quotes if they have several words."""
    short = shortened(dict.fromkeys(map(str, labels)), _LONGEST_NAME)

    def name(label: Hashable) -> str:
        text = short.get(str(label), str(label))
        return f'"{text}"' if " " in text else text

    return name


def first_screen(found: "Findings", story: Story | Transcript) -> list[ScreenSection]:
    name = screen_names(_labels(found, story))
    if isinstance(story, Transcript):
        opening = ScreenSection(story.headline, list(story.sentences), numbered=True)
        drafts = [_twins(found.twins, name), _notes(found.notes)]
    else:
        opening = ScreenSection(headline(found, story), [])
        drafts = [
            *(_drivers(explained, name) for explained in story.targets if explained.drivers),
            _differences(found.differences, story, name),
            _families(found.families, name),
            _formulas(story, name),
            _relationships(story, len(found.pairs), name),
            _twins(found.twins, name),
            _notes(found.notes),
        ]
    drafts = [draft for draft in drafts if draft.entries]
    _share_lines(drafts, HEIGHT - len(opening.lines(WIDTH)))
    return [opening, *(draft.section() for draft in drafts)]


def _share_lines(drafts: list[_PartialSection], room: int) -> None:
    """Give one more entry to the section with the fewest lines for its weight, while any fits."""
    growing = list(drafts)
    while growing:
        draft = min(growing, key=lambda one: one.height() / one.weight if one.shown else 0)
        draft.shown += 1
        if draft.shown > len(draft.entries) or sum(one.height() for one in drafts) > room:
            draft.shown -= 1
            growing = [one for one in growing if one is not draft]


def _labels(found: "Findings", story: Story | Transcript) -> Iterator[Hashable]:
    """The labels that may be shown. They are shortened together, so that they stay distinct."""
    yield from found.twins[["column", "representative"]].head(1000).to_numpy().ravel()
    yield from found.families["column"].head(1000)
    yield from found.differences[["x", "y"]].head(_MOST_ENTRIES).to_numpy().ravel()
    if isinstance(story, Story):
        for record in story.relationships:
            yield from (record.response, record.driver, *record.given)
        for equation in story.equations:
            yield from equation.columns
        for explained in story.targets:
            yield explained.target
            for driver in explained.drivers:
                yield from (driver.column, driver.partner, *driver.near_copies)


def headline(found: "Findings", story: Story) -> str:
    """What was found, in counts."""
    table = f"{counted(story.columns, 'column')} and {counted(story.rows, 'row')}"
    if story.adjustment:
        table += f" ({story.adjustment})"
    counts = [
        (sum(len(sentences.driving_columns(one)) for one in story.targets), "driver", ""),
        (int(found.drivers["partner"].notna().sum()), "interaction", ""),
        (len(found.differences), "difference between groups", "differences between groups"),
        (found.families["family"].nunique(dropna=False), "family", "families"),
        (len(story.equations), "formula", ""),
        (len(found.twins), "twin", ""),
        (story.direct, "direct relationship", ""),
    ]
    parts = [counted(*count) for count in counts if count[0]]
    if 2 * story.faint > story.direct:
        parts[-1] += f" ({story.faint:,} explaining under {thresholds.TRIFLE:.0%})"
    if story.indirect:
        count = f"{story.indirect:,}" if story.direct else counted(story.indirect, "relationship")
        parts.append(f"{count} that other columns account for")
    if parts:
        said = [f"In {table}: {joined(parts, len(parts))}."]
        said += [sentences.total_sentence(one) for one in story.targets[:3] if not one.drivers]
    else:
        level = option("max_q", story.max_q)
        said = [f"No relationship can be told from chance in {table}, with {level}."]
    if story.by and not len(found.differences):
        said.append(f"No link differs clearly between the groups of {', '.join(story.by)}.")
    return " ".join(said)


def _drivers(explained: Explained, name: Namer) -> _PartialSection:
    heading = sentences.total_sentence(explained, name)
    if len(explained.drivers) > 1 or explained.controls:
        heading += " Each effect holds the other columns as they are"
    entries = [sentences.driver_sentence(explained, driver, name) for driver in explained.drivers]
    count = len(entries)
    return _PartialSection(
        heading.removesuffix("."), entries, count, "drivers", 8, list(range(count))
    )


def _differences(differences: pd.DataFrame, story: Story, name: Namer) -> _PartialSection:
    rows = differences.head(_MOST_ENTRIES).itertuples()
    entries = [sentences.difference_sentence(row, story.by, name) for row in rows]
    return _PartialSection(
        "Links that differ between groups", entries, len(differences), "differences", 4
    )


def _families(families: pd.DataFrame, name: Namer) -> _PartialSection:
    entries, marks = [], set()
    codes, centres = families["family"].factorize(use_na_sentinel=False)
    for code in range(min(len(centres), _MOST_FAMILIES)):
        family = families[codes == code]
        members = sentences.member_names(family["column"].tolist(), family["sign"].tolist(), name)
        if not family["sign"].any():
            members = list(map(name, family["column"]))
        fitting = (
            most
            for most in range(min(len(members), WIDTH), 2, -1)
            if len(joined(members, most)) <= WIDTH - 5
        )
        most = next(fitting, 2)
        entries.append(f"{joined(members, most)}.")
        if family["sign"].any():
            marks.update(family["sign"][: most if most == len(members) else most - 1])
    legend = {-1: "-x falls as the first rises", 0: "~x neither rises nor falls with the first"}
    heading = ". ".join(
        ["Families of related columns", *(legend[one] for one in legend if one in marks)]
    )
    return _PartialSection(heading, entries, len(centres), "families", 3)


def _formulas(story: Story, name: Namer) -> _PartialSection:
    entries = [sentences.equation_sentence(one, name) for one in story.equations[:_MOST_ENTRIES]]
    return _PartialSection("Formulas", entries, len(story.equations), "formulas", 1.5)


def _relationships(story: Story, pairs: int, name: Namer) -> _PartialSection:
    records, heading = list(story.relationships), "Relationships worth a look"
    if any(one.drivers for one in story.targets):
        told = {
            (one.target, column)
            for one in story.targets
            for driver in one.drivers
            for column in (driver.column, driver.partner, *driver.near_copies)
        }
        told |= {pair[::-1] for pair in told}
        others = [one for one in records if one.reverses or (one.response, one.driver) not in told]
        records, heading = others[:_BESIDE_DRIVERS], "Other columns, one at a time"
    entries = [sentences.relationship_sentence(record, name) for record in records]
    weight = 2 if story.targets else 5
    return _PartialSection(
        heading, entries, pairs, "pairs", weight, [record.rank for record in records]
    )


def _twins(twins: pd.DataFrame, name: Namer) -> _PartialSection:
    """A result of version 0.2 has no signs."""
    of_each: dict[Hashable, list[str]] = {}
    for twin in twins.itertuples():
        sign = f" ({sentences.direction_of_twin(twin.sign)})" if "sign" in twins else ""
        of_each.setdefault(twin.representative, []).append(name(twin.column) + sign)
    largest = sorted(of_each, key=lambda label: -len(of_each[label]))[:_MOST_TWINS]
    entries = []
    for label in largest:
        most = 2 if len(of_each[label][0]) > _LONGEST_NAME - 10 else 3
        entries.append(f"{name(label)} stands for {joined(of_each[label], most)}.")
    return _PartialSection("Twins, folded into one column", entries, len(of_each), "twins", 1)


def _notes(notes: pd.DataFrame) -> _PartialSection:
    """The notes, the most urgent first. Those of one kind on several columns are merged."""
    notes = notes[~notes["kind"].isin(_UNSHOWN_NOTES)]
    entries: list[tuple[int, str]] = []
    for kind, alike in notes.groupby("kind", sort=False):
        urgency = _URGENCY.get(kind, 1)
        is_whole = alike["column"].isna() | (kind == "leak")
        entries += [(urgency, message) for message in alike["message"][is_whole]]
        if len(named := alike[~is_whole]):
            message, others = named["message"].iloc[0], named["column"].iloc[1:]
            if len(others):
                message += f" Likewise {joined([repr(label) for label in others], 3)}."
            entries.append((urgency, message))
    messages = [message for _, message in sorted(entries, key=lambda entry: entry[0])]
    return _PartialSection("Notes", messages[:_MOST_ENTRIES], len(messages), "notes", 2.5)
