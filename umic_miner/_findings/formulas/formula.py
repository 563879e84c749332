"""A formula as a record, and as text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from umic_miner._findings.formulas.fit import digits

Names = Mapping[int, str] | Sequence[str]


@dataclass(frozen=True)
class Formula:
    """`column = factor * (the sum of weights * terms + constant)`, with columns as positions.

    In a product, the weights are powers. If `total`, the column and its terms add up to `constant`.
    """

    column: int
    terms: tuple[int, ...]
    rows: int  # in which all are present
    broken: int
    first_broken: tuple[int, ...]
    weights: tuple[float, ...]
    factor: float = 1.0
    constant: float = 0.0
    product: bool = False
    total: bool = False
    unit: str = ""  # in which times are counted, where that matters

    @property
    def share(self) -> float:
        """The share of the rows in which it holds."""
        return 1 - self.broken / self.rows

    def text(self, names: Names) -> str:
        """Such as "interest = tbill - inflation", or "red + green + blue = 1"."""
        if self.total:
            parts = (names[at] for at in sorted((self.column, *self.terms)))
            equation = f"{' + '.join(parts)} = {_number(self.constant)}"
        else:
            right = self._product(names) if self.product else self._sum(names)
            equation = f"{names[self.column]} = {right}"
        return f"{equation}, in {self.unit}" if self.unit else equation

    def _sum(self, names: Names) -> str:
        parts = [
            (weight, _times(abs(weight), names[term]))
            for term, weight in zip(self.terms, self.weights, strict=True)
        ]
        text = _signed(parts)
        if self.constant > 0 and max(self.weights) < 0:
            text = f"{_number(self.constant)} - {text[1:]}"
        elif self.constant:
            text += f" {'+' if self.constant > 0 else '-'} {_number(abs(self.constant))}"
        return text if self.factor == 1 else _times(self.factor, f"({text})")

    def _product(self, names: Names) -> str:
        above, below = [], []
        for term, power in zip(self.terms, self.weights, strict=True):
            text = names[term] if abs(power) == 1 else f"{names[term]}^{abs(power):.3g}"
            if power > 0:
                above.append(text)
            else:
                below.append(text)
        text = " / ".join([" * ".join(above) or "1", *below])
        text = _times(abs(self.factor), text).replace(" * 1 / ", " / ", int(not above))
        return text if self.factor > 0 else f"-{text}"


def _signed(parts: list[tuple[float, str]]) -> str:
    """Join parts by the signs of their weights, with those that are added first."""
    added = " + ".join(text for weight, text in parts if weight > 0)
    subtracted = " - ".join(text for weight, text in parts if weight < 0)
    if not subtracted:
        return added
    return f"{added} - {subtracted}" if added else f"-{subtracted}"


def _times(factor: float, text: str) -> str:
    if _number(factor) == "1":
        return text
    if (digits(1 / factor), factor) < (digits(factor), 1):
        return f"{text} / {_number(1 / factor)}"
    return f"{_number(factor)} * {text}"


def _number(number: float) -> str:
    return f"{number:.9g}"
