"""Times of day in a plan. Past midnight the hours count on, as in 25:10:00, so that they sort."""

from __future__ import annotations

import re

from adapters.report.plan_data import Route

DAY = 86_400
#: The fields of a route that hold a `clock`, if they hold text.
CLOCK_FIELD = re.compile(r"arrival|start|departure|break(_\d+)?")


def clock(seconds: float) -> str:
    """HH:MM:SS. A time before midnight of the plan's day has a minus sign."""
    whole = round(seconds)
    minutes, second = divmod(abs(whole), 60)
    return f"{'-' * (whole < 0)}{minutes // 60:02d}:{minutes % 60:02d}:{second:02d}"


def spoken_time(seconds: float) -> str:
    """A time for use in a sentence, such as 08:30 or "01:10 the next day"."""
    days, rest = divmod(round(seconds), DAY)
    text = clock(rest).removesuffix(":00")
    return text + {0: "", 1: " the next day", -1: " the day before"}.get(
        days, f" on day {days + 1}"
    )


def spoken_duration(seconds: float) -> str:
    """A length of time for use in a sentence, such as "1 h 05 min" or "2 min 30 s"."""
    if seconds < 1:
        return "under 1 s" if seconds else "0 min"
    minutes, second = divmod(round(seconds), 60)
    if minutes >= 60:
        minutes += second >= 30
        return f"{minutes // 60} h {minutes % 60:02d} min"
    return " ".join(f"{count} {unit}" for count, unit in ((minutes, "min"), (second, "s")) if count)


def visit_times(route: Route) -> list[list[int]] | None:
    """The seconds of each visit's arrival, start and departure, or None without a timetable."""
    if "arrival" not in route.fields or "departure" not in route.fields:
        return None
    arrivals, departures = route.fields["arrival"], route.fields["departure"]
    starts = route.fields.get("start", arrivals)
    return [
        [seconds_in(arrival), seconds_in(start or arrival), seconds_in(departure)]
        for arrival, start, departure in zip(arrivals, starts, departures, strict=True)
    ]


def seconds_in(text: str) -> int:
    """The reverse of `clock`."""
    hours, minutes, seconds = map(int, text.removeprefix("-").split(":"))
    return (hours * 3600 + minutes * 60 + seconds) * (-1 if text.startswith("-") else 1)
