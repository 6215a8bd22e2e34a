"""Times of day, spans and lengths of time, and yes or no, as spreadsheets hold them."""

from __future__ import annotations

import contextlib
import datetime as dt
import math
import re
from enum import Enum, auto

from adapters.io.cells.columns import Column, squeezed
from adapters.io.cells.numerals import number, plain_text
from adapters.io.records import Cell, cell_text

_HOUR = 3600
_DAY = 86_400
_LONGEST_PLAN = 2 * _DAY
_TIME = re.compile(
    r"(?:\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}[ t]+)?(?P<before>午前|午後|上午|下午|오전|오후)? ?"
    r"(?P<hour>\d{1,2}) ?(?:[:.h時时시] ?(?:(?P<minute>[0-5]\d)[分분]?"
    r"(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?)? ?(?:(?P<half>[ap])\.? ?m?\.?|uhr|hrs?|h)?"
)
_ZONED = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d)[T ])?(?P<time>\d?\d:\d\d(?::\d\d(?:\.\d+)?)?) ?"
    r"(?=.)(?P<name>Z|UTC|GMT)?(?P<offset>[-+]\d\d(?::?\d\d)?)?"
)
_MILITARY = re.compile(r"(\d{1,2})([0-5]\d)")
_NAMED = {"noon": "12:00", "12 noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_DATE = re.compile(r"(?<![\d:.-])\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?![\d:.-])|\d{4}年\d\d?月\d\d?日")
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
_SPELLED_DATE = re.compile(
    rf"(?i)\b(?:\d{{1,2}}(?:st|nd|rd|th|\.)?[ -]?{_MONTH}(?:[ -]\d{{4}}|-\d\d)?"
    rf"|{_MONTH} \d{{1,2}}(?:st|nd|rd|th)?(?:,? \d{{4}})?)(?![\w:])"
)
_CLOCK_FACE = re.compile(r"(?i)(?<![\d:])[0-2]?\d(?:[:h][0-5]\d(?!\d)| ?[ap]\.?m\b| ?uhr\b)")
_PART_OF_DAY = Column(
    "morning",
    "mornings|afternoon|afternoons|evening|evenings|night|overnight|noon|midday|lunch|lunchtime|am|"
    "pm|early|late|asap|first|last|vormittag|vormittags|nachmittag|nachmittags|morgens|abends|"
    "matin|apres midi|soir|manana|tarde|mattina|pomeriggio|ochtend|middag",
)
_WEEKDAY_NAMES = (
    "monday|mondays|mon|mo|montag|lundi|lunes|lunedi|maandag",
    "tuesday|tuesdays|tue|tues|tu|di|dienstag|mardi|martes|martedi|dinsdag",
    "wednesday|wednesdays|wed|weds|we|mi|mittwoch|mercredi|miercoles|mercoledi|woensdag",
    "thursday|thursdays|thu|thur|thurs|th|do|donnerstag|jeudi|jueves|giovedi|donderdag",
    "friday|fridays|fri|fr|freitag|vendredi|viernes|venerdi|vrijdag",
    "saturday|saturdays|sat|sa|samstag|samedi|sabado|sabato|zaterdag",
    "sunday|sundays|sun|su|so|sonntag|dimanche|domingo|domenica|zondag",
)
_WEEKDAYS = {name: day for day, names in enumerate(_WEEKDAY_NAMES) for name in names.split("|")}
_UNTIL = re.compile(r"[-—~〜]| (?:to|till?|until|and|bis|à|a|tot) ")
_FROM_WORD = re.compile(r"(?:after|from|between|ab|von|nach|de|dès|après|desde) ")
_UNTIL_WORD = re.compile(r"(?:before|by|till?|until|no later than|bis|vor|avant|hasta|antes de) ")
_MARKS = r"[,;&+|/\n]"
# In the order in which they are tried, as "and" and a space may also stand within a span.
_BETWEEN_SPANS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        _MARKS,
        rf"(?:{_MARKS}| (?:and|or|und|oder|et|ou|y|o|e|en|of)(?= ))+",
        rf"{_MARKS}|(?<=[\dmh]) +(?=\d)",
    )
]
_HALF = re.compile(r"[ap]\.? ?m?\.?$")
_CLOCKED = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_AMOUNT = r"(\d{1,6}(?:[.,]\d{1,2})?) ?"
_SPELLED = re.compile(
    rf"(?:{_AMOUNT}(?:hours?|hrs?|h|std|stunden?)\.? ?(?:([0-5]\d)$)?)?"
    rf"(?:{_AMOUNT}(?:minutes?|minuten|mins?|mn|m)\.? ?)?"
    rf"(?:{_AMOUNT}(?:seconds?|sekunden|secs?|sek|s)\.?)?"
)
_YES = "1 y yes true t x ja j wahr oui vrai si s sim verdadero vero tak да はい 是 예"
_NO = "0 n no false f nein nee nej falsch non faux nao falso nie нет いいえ 否 아니오"
_FLAGS = {squeezed(word): True for word in _YES.split()}
_FLAGS |= {squeezed(word): False for word in _NO.split()}
_BOXES = dict.fromkeys(("✓", "✔", "✔\ufe0f", "☑", "✅"), True) | {"☐": False}


def seconds_of_day(cell: Cell, unit: float | None = None) -> float:
    """Seconds after midnight on the cell's own clock, or nan.

    A bare 8 is 08:00, 830 is 08:30 and 0.5 is noon, unless numbers count in a `unit` of seconds.
    """
    if unit and (count := number(cell)) >= 0:
        return count * unit if count * unit <= _LONGEST_PLAN else math.nan
    if isinstance(cell, str) and (zoned := with_zone(cell)):
        cell = zoned
    if isinstance(cell, dt.timedelta):
        return round(cell.total_seconds())
    if isinstance(cell, dt.datetime | dt.time):
        return round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
    if isinstance(cell, float) and not cell.is_integer():
        # A time that has lost its format is a fraction of a day; 8.3 could be 08:30 or 08:18.
        return round(cell * _DAY) if 0 < cell < 1 else math.nan
    text = plain_text(cell_text(cell)).lower()
    text = _NAMED.get(text, text)
    if re.fullmatch(r"0[.,](\d|\d{3,})", text):
        return round(float(text.replace(",", ".")) * _DAY)
    if military := _MILITARY.fullmatch(text):
        text = f"{military[1]}:{military[2]}"
    match = _TIME.fullmatch(text)
    return _seconds(match) if match else math.nan


def _seconds(match: re.Match[str]) -> float:
    hour = int(match["hour"])
    if half := match["half"] or match["before"]:
        if hour > 12:
            return math.nan
        hour = hour % 12 + 12 * (half in ("p", "午後", "下午", "오후"))
    if hour >= 48:
        return math.nan
    return hour * 3600 + int(match["minute"] or 0) * 60 + float(match["second"] or 0)


class TimeStyle(Enum):
    """What the spelling of a time says of its half of the day."""

    CERTAIN = auto()  # 5 am, 17:00, 0500, or a time with its date
    PADDED = auto()  # 05:00, which suggests a clock of 24 hours
    FORMATTED = auto()  # a spreadsheet's time, whatever was typed
    BARE = auto()  # 5:00 or 5


def time_style(cell: Cell) -> TimeStyle:
    text = plain_text(cell_text(cell)).lower()
    if date_in(cell) or with_zone(cell) or not _HOUR <= seconds_of_day(cell) < 13 * _HOUR:
        return TimeStyle.CERTAIN
    if isinstance(cell, dt.time | dt.timedelta) or 0 < number(cell) < 1:
        return TimeStyle.FORMATTED
    found = _TIME.fullmatch(text)
    if names_a_half(cell) or (not found and text.startswith("0")) or re.search("h|uhr", text):
        return TimeStyle.CERTAIN
    return TimeStyle.PADDED if text.startswith("0") else TimeStyle.BARE


def names_a_half(cell: Cell) -> bool:
    """Whether a time says am or pm, in any language that is read."""
    text = plain_text(cell_text(cell)).lower()
    found = _TIME.fullmatch(text)
    return text in _NAMED or bool(found and (found["half"] or found["before"]))


def with_zone(cell: Cell) -> dt.datetime | dt.time | None:
    """The cell as a time that knows its zone, as 2027-03-01T09:00Z and 10:00+01:00 do."""
    if isinstance(cell, str) and (found := _ZONED.fullmatch(plain_text(cell).upper())):
        date, time, offset = found["date"], found["time"], found["offset"] or "Z"
        # With no date, 10:00-05:00 is a span.
        if date or not offset.startswith("-") or found["name"]:
            with contextlib.suppress(ValueError):
                clock = dt.time.fromisoformat(time.zfill(5 if len(time) < 6 else 8) + offset)
                return dt.datetime.combine(dt.date.fromisoformat(date), clock) if date else clock
    return cell if isinstance(cell, dt.datetime | dt.time) and cell.tzinfo else None


def holds_a_figure(cell: Cell) -> bool:
    """Whether the cell could be an amount or a time: it is not mere words, nor a mere date."""
    if isinstance(cell, dt.datetime):
        return cell.time() != dt.time()
    text = plain_text(cell_text(cell))[:200].replace(date_in(cell) or "", "").lower()
    return text in _NAMED or any(map(str.isdecimal, text.removesuffix("00:00:00")))


def date_in(cell: Cell) -> str | None:
    """The date that comes with a time, as it is written."""
    text = cell_text(cell)[:200]
    found = _DATE.search(text) or _SPELLED_DATE.search(text)
    return found[0] if found else None


def weekdays_in(cell: Cell) -> frozenset[int]:
    """The days, from Monday as 0, of a cell that holds only such: "Tue", "Mon, Thu", "Mon-Fri"."""
    days: set[int] = set()
    for part in re.split(r"[,;/&+]| and ", plain_text(cell_text(cell))[:200]):
        ends = [_WEEKDAYS.get(squeezed(end), -1) for end in re.split(r"-| to ", part)]
        spaced = [_WEEKDAYS.get(squeezed(word), -1) for word in part.split()]
        if len(ends) == 2 and min(ends) >= 0:
            days.update(day % 7 for day in range(ends[0], ends[0] + (ends[1] - ends[0]) % 7 + 1))
        elif spaced and min(spaced) >= 0:
            days.update(spaced)
        else:
            return frozenset()
    return frozenset(days)


def is_part_of_day(cell: Cell) -> bool:
    return bool(_PART_OF_DAY.match(cell_text(cell)))


def shows_a_clock(cell: Cell) -> bool:
    """Whether the cell holds a time that could be nothing else, as 8:30 and "by 11 am" do."""
    if isinstance(cell, dt.time | dt.timedelta):
        return True
    return bool(_CLOCK_FACE.search(plain_text(cell_text(cell))[:200])) and holds_a_figure(cell)


def span_ends(text: str) -> list[str]:
    """The parts of a text such as 11:30-13:30. An end that "after 2 pm" lacks is ""."""
    text = " ".join(plain_text(text).lower().split())
    if word := _UNTIL_WORD.match(text):
        return ["", text[word.end() :]]
    word = _FROM_WORD.match(text)
    parts = [part.strip() for part in _UNTIL.split(text[word.end() if word else 0 :])]
    return [*parts, ""] if word and len(parts) == 1 else parts if all(parts) else []


def span(text: str, unit: float | None = None) -> tuple[float, float] | None:
    """The two times of a text such as 11:30-13:30, the second of which is inf if it has no end."""
    parts = span_ends(text)
    if len(parts) != 2:
        return None
    start = seconds_of_day(parts[0], unit) if parts[0] else 0
    end = seconds_of_day(parts[1], unit) if parts[1] else math.inf
    if math.isnan(start + end):
        return None
    # In 1-3 pm, the pm is for both.
    shares_half = _HALF.search(parts[-1]) and not _HALF.search(parts[0]) and parts[0][:1] > "0"
    if shares_half and start + _DAY / 2 < end:
        start += _DAY / 2
    return start, end


def split_spans(text: str, unit: float | None = None) -> list[str]:
    """The spans in a text such as "9-13, 15-19"; none unless all of it can be read."""
    if span(text, unit):
        return [text]
    for separator in _BETWEEN_SPANS:
        parts = [part.strip() for part in separator.split(plain_text(text)) if part.strip()]
        if parts and all(span(part, unit) for part in parts):
            return parts
    return []


def spelled_seconds(cell: Cell) -> float:
    """A length of time that states its units, such as "15 min" or "1h30"; else nan."""
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds()
    found = _SPELLED.fullmatch(plain_text(cell_text(cell)).lower())
    if not found or not found[0]:
        return math.nan
    parts = zip(found.groups("0"), (3600, 60, 60, 1), strict=True)
    return sum(float(amount.replace(",", ".")) * unit for amount, unit in parts)


def clocked_seconds(cell: Cell) -> float:
    """A length of time in hours and minutes, such as 0:15 or 0:15:30; else nan."""
    found = _CLOCKED.fullmatch(plain_text(cell_text(cell)))
    if not found:
        return math.nan
    return sum(int(n) * unit for n, unit in zip(found.groups("0"), (3600, 60, 1), strict=True))


def yes_or_no(cell: Cell) -> bool | None:
    text = cell_text(cell)
    if text in _BOXES:
        return _BOXES[text]
    return None if text.startswith("-") else _FLAGS.get(squeezed(text))
