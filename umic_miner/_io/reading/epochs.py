"""The dates and durations of Stata, SPSS and SAS: plain numbers, to which a format gives a unit."""

import re
from dataclasses import dataclass

import numpy as np

_MILLISECOND, _SECOND, _DAY = 10**3, 10**6, 86_400 * 10**6
_SPSS_EPOCH, _EPOCH = "1582-10-14", "1960-01-01"
# About 100,000 years, which timestamps in microseconds hold with room to spare.
_FARTHEST = 3e18


@dataclass(frozen=True)
class TimeUnit:
    """What the numbers of a column count."""

    microseconds: int
    # None for durations and times of day.
    epoch: str | None = None
    # For periods of the calendar, how many make a year. Each stands for its first day.
    per_year: int = 0

    def times(self, counts: np.ndarray) -> np.ndarray | None:
        """The counts as timestamps or durations, or None if some are too large to be such."""
        missing = np.isnan(counts)
        counts = np.where(missing, 0, counts)
        if (np.abs(counts) > _FARTHEST / self.microseconds).any():
            return None
        whole = np.floor(counts).astype(np.int64)
        if self.per_year:
            times = self._first_days(whole).astype("datetime64[us]")
        else:
            # The fraction is taken apart, since float64 cannot count the microseconds since 1582.
            fraction = np.round((counts - whole) * self.microseconds).astype(np.int64)
            spans = (whole * self.microseconds + fraction).astype("timedelta64[us]")
            times = np.datetime64(self.epoch, "us") + spans if self.epoch else spans
        times[missing] = "NaT"
        return times

    def _first_days(self, periods: np.ndarray) -> np.ndarray:
        years, within = np.divmod(periods, self.per_year)
        starts = np.datetime64(self.epoch, "Y") + years.astype("timedelta64[Y]")
        if self.per_year == 52:  # Stata's weeks start afresh on each 1 January.
            return starts + (7 * within).astype("timedelta64[D]")
        return starts + (12 // self.per_year * within).astype("timedelta64[M]")


def _periods(per_year: int) -> TimeUnit:
    return TimeUnit(365 * _DAY // per_year, _EPOCH, per_year)


_WIDTH = r"\d*\.?\d*"
_SAS_DAYS = (
    "DATE|JULIAN|MONYY|YYMON|(?:WEEK|WORD)DAT[EX]|(?:DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?"
    "|(?:[BE]|IS)8601DA|NLDATE[A-Z]*|EURDF(?:DD|DE|MY|WDX|WKX)"
)
_SAS_SECONDS = (
    "DATETIME|DATEAMPM|MDYAMPM|DT(?:DATE|MONYY|WKDATX|YEAR|YYQC)|(?:[BE]|IS)8601(?:D[NTXZ]|LX)"
    "|NLDATM[A-Z]*|EURDFDT"
)
_SAS_DURATIONS = "TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|(?:[BE]|IS)8601(?:T[MXZ]|LZ)|NLTIM(?:E|AP)"
# The first format that matches counts. Those that show only a weekday, a month or a year are left
# out, since they are also put on plain numbers.
_UNITS = {
    "SPSS": {
        f"(?:[AEJS]?DATE|QYR|MOYR|WKYR|DATETIME|YMDHMS){_WIDTH}": TimeUnit(_SECOND, _SPSS_EPOCH),
        f"[DM]?TIME{_WIDTH}": TimeUnit(_SECOND),
    },
    "SAS": {
        f"(?i)(?:{_SAS_DAYS}){_WIDTH}": TimeUnit(_DAY, _EPOCH),
        f"(?i)(?:{_SAS_SECONDS}){_WIDTH}": TimeUnit(_SECOND, _EPOCH),
        f"(?i)(?:{_SAS_DURATIONS}){_WIDTH}": TimeUnit(_SECOND),
    },
    "Stata": {
        r"%-?t[cC](?:HH|Hh|hH|hh|MM|SS|[AaPp]\.?[Mm]|[s:._!])+": TimeUnit(_MILLISECOND),
        "%-?t[cC].*": TimeUnit(_MILLISECOND, _EPOCH),
        "%-?t?d.*": TimeUnit(_DAY, _EPOCH),
        "%-?tw.*": _periods(52),
        "%-?tm.*": _periods(12),
        "%-?tq.*": _periods(4),
        "%-?th.*": _periods(2),
    },
}


def time_unit(program: str, display_format: str | None) -> TimeUnit | None:
    """The unit that a format of "Stata", "SPSS" or "SAS" declares, if it is one of time."""
    for pattern, unit in _UNITS[program].items():
        if re.fullmatch(pattern, display_format or ""):
            return unit
    return None
