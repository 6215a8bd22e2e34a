"""The units of time and length that headers name."""

from __future__ import annotations

import re
from collections.abc import Collection

from adapters.io.columns import words

SECONDS_IN = {"s": 1.0, "min": 60.0, "h": 3600.0}

_UNIT_OF = {
    spelling: spellings.split()[0]
    for spellings in (
        "s sec secs second seconds sek sekunden secondes segundos",
        "min mins minute minutes minuten minutos",
        "h hh hr hrs hour hours std stunden heures horas",
        "mm millimetres millimeters",
        "cm",
        "m metres meters",
        "km kilometres kilometers",
        "inch inches",
        "mil mils",
        "ft feet",
        "mi mile miles",
    )
    for spelling in spellings.split()
}
_NO_SECONDS = re.compile(r"(?i)(?<=\w)['’]s\b|(?<=minute)\(s\)|(?<=hour)\(s\)")


def unit_in(header: str, known: Collection[str]) -> str | None:
    """The first of the `known` units that the header names."""
    named = (_UNIT_OF.get(word) for word in words(_NO_SECONDS.sub("", header)))
    return next((unit for unit in named if unit in known), None)
