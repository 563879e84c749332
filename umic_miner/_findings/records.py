"""What `discover` found, as plain records. Sentences and pictures are both made from these.

They are pickled with `Findings`. So a class must keep its name and module, and a field may be
added, with a default, but not removed.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple


class Note(NamedTuple):
    """A judgement that was made, and how to overrule it."""

    column: Hashable | None  # None for the table as a whole
    kind: str
    message: str


@dataclass(frozen=True)
class Rate:
    """How often the response has one value, where the driver meets a condition and elsewhere."""

    event: str
    relation: str  # "at least" or "under" the value; empty if the driver has that very value
    value: str
    share: float
    rows: int
    share_elsewhere: float
    rows_elsewhere: int
    is_example: bool  # one of many such statements that the pair would allow


@dataclass(frozen=True)
class Contrast:
    """The groups of the driver in which the response is lowest and highest."""

    lowest: str
    highest: str
    medians: tuple[str, str] | None  # None where they would not show the difference
    event: str | None = None  # if the response is an adjusted flag, the value that counts as high
    rows: tuple[int, ...] = ()  # of the two groups whose medians are quoted


@dataclass(frozen=True)
class Leaning:
    """The direction of a link with an adjusted flag. Adjusting leaves it no rates to quote."""

    event: str
    value: str | None  # of the driver, if that is a flag too
    is_rising: bool


@dataclass(frozen=True)
class Relationship:
    """One row of `pairs`, with what its sentence needs."""

    rank: int
    response: Hashable  # the sentence's subject
    driver: Hashable
    pattern: str  # as in `pairs`, or "none"
    rows: int
    share: float | None  # explained; None in a result that has no `r2`
    strength: float | None
    detail: Rate | Contrast | Leaning | None = None
    is_share_of_shape: bool = False  # rather than `r2`
    outline: str = ""
    lead: int = 0  # periods by which the driver leads; negative if the response does
    given: tuple[Hashable, ...] = ()
    is_direct: bool = True
    reverses: bool = False
    remains: bool = False  # more of the link than chance would leave, given `given`


@dataclass(frozen=True)
class Effect:
    """A target's mean, or an event's rate, at some values of one driver."""

    column: Hashable
    lag: int  # as in `pairs`: negative if the column leads
    event: str | None  # None for a mean
    values: tuple[Any, ...]  # None stands for the gaps, and comes last
    texts: tuple[str, ...]
    rows: tuple[int, ...]
    raw: tuple[float, ...]
    adjusted: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]
    is_ordered: bool
    quoted: tuple[int, int]  # the places of the two values that a sentence compares
    reverses: bool  # whether their raw means are the other way round
    is_ratio: bool  # whether effects multiply
    is_extrapolated: bool  # whether the other drivers nearly fix it, so that it cannot vary alone
    mean_texts: tuple[str, ...] = ()  # of the quoted values, adjusted and then raw, if not a rate


@dataclass(frozen=True)
class Interplay:
    """A target's raw mean, or an event's rate, in each combination of two columns' groups."""

    outer: Hashable
    inner: Hashable
    event: str | None
    outer_texts: tuple[str, ...]
    inner_texts: tuple[str, ...]
    means: tuple[tuple[float, ...], ...]  # a line for each outer group; NaN where rows are too few
    mean_texts: tuple[tuple[str, ...], ...]
    rows: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Driver:
    """One row of `drivers`."""

    column: Hashable
    partner: Hashable | None
    lag: int
    partner_lag: int
    alone: float
    adds: float
    together: float
    near_copies: tuple[Hashable, ...] = ()
    interplay: Interplay | None = None  # of an interaction


@dataclass(frozen=True)
class Explained:
    """What drives one target."""

    target: Hashable
    scale: str  # on which the shares are measured: raw, log, ranks, flag or levels
    controls: tuple[str, ...]
    has_units: bool  # False if the columns were adjusted, and so lost theirs
    has_levels: bool  # whether the target has three or more
    drivers: tuple[Driver, ...]
    effects: tuple[Effect, ...]


@dataclass(frozen=True)
class Equation:
    """One row of `formulas`."""

    template: str  # with {0} for the column, and {1}, {2}, ... for its terms
    columns: tuple[Hashable, ...]
    rows: int
    broken: int
    first_broken: tuple[int, ...]  # positions


@dataclass(frozen=True)
class Story:
    """All that the first screen tells, besides the tables of `Findings`."""

    columns: int
    rows: int
    adjustment: str  # what was done to the columns, if anything
    max_q: float
    direct: int
    faint: int  # of the direct ones
    indirect: int
    relationships: tuple[Relationship, ...]  # those worth a look, the worthiest first
    targets: tuple[Explained, ...] = ()
    equations: tuple[Equation, ...] = ()
    by: tuple[str, ...] = ()


@dataclass(frozen=True)
class Transcript:
    """The first screen of version 0.2, which kept only its words."""

    headline: str
    sentences: tuple[str, ...]
