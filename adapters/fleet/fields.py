"""The rules that a row of stops or of vehicles may state, each declared once.

To add one, put a `Field` into `STOP_FIELDS` or `VEHICLE_FIELDS`. `fleet` and `atm` then read it,
`--column` takes its key, their templates show it, and it is not refused as an unread rule.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from adapters.fleet import priorities, rates
from adapters.io import intake
from adapters.io.cells.columns import Column
from adapters.io.records import Cell
from adapters.io.tables.quantities import amounts, durations, lengths
from adapters.io.tables.table import Table

_ANY_NUMBER = 10**9
_ORDINALS = {2: ("second", "2nd"), 3: ("third", "3rd")}
_MOST_WINDOWS = 5


@dataclass(frozen=True, kw_only=True)
class Field(Column):
    """A column that states a rule. Most give one keyword of `routing.Stop` or `routing.Vehicle`."""

    #: Returns a value for each row. A blank is None in a list, and nan in an array. A field that
    #: depends on other columns or sheets, as hours and pins do, has no `read`.
    read: Callable[[Table, Column], Iterable[Any]] | None = None
    #: The keyword, if it is not the key.
    keyword: str = ""
    #: The template's line of help, and the first cells of the template's column.
    help: str = ""
    examples: tuple[Cell, ...] = ()


def read_fields(table: Table, worked_out: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    """The keywords that each row gives: in its fields, and in columns already `worked_out`."""
    columns = dict(worked_out)
    for field in table.expected:
        if isinstance(field, Field) and field.read:
            with intake.reading_on():
                columns[field.keyword or field.key] = field.read(table, field)
    return [
        {keyword: value for keyword, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*map(_none_where_blank, columns.values()), strict=True)
    ]


def _none_where_blank(values: Iterable[Any]) -> Iterable[Any]:
    if isinstance(values, np.ndarray):
        values = np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()
    return values


def _counts(table: Table, column: Column) -> list[int | None]:
    counts = table.integers(column, default=_ANY_NUMBER, minimum=1)
    return [count if count < _ANY_NUMBER else None for count in counts]


def _nth(field: Field, number: int) -> Field:
    """The column of a second or further one, as earliest2 or "Window 2 start".

    The first is the field itself, which may then be numbered too.
    """
    names = [name.lstrip("=*") for name in (field.key.replace("_", " "), *field.aliases.split("|"))]
    forms = [
        "=" + " ".join([*parts[:at], str(number), *parts[at:]])
        for parts in map(str.split, names)
        for at in range(1, len(parts) + 1)
    ]
    forms += [f"={word} {name}" for word in _ORDINALS.get(number, ()) for name in names]
    if number == 1:
        unless = "|".join([field.unless, *"23456789"]).strip("|")
        return replace(field, aliases="|".join([field.aliases, *forms]), unless=unless)
    keyword = f"{field.keyword or field.key}{number}"
    plain = replace(field, keyword=keyword, help="", examples=())
    return replace(plain, key=f"{field.key}{number}", aliases="|".join(forms))


_amounts = partial(amounts, default=math.nan)
_seconds = partial(durations, default=math.nan)

SERVICE = Field(
    "service_minutes",
    "service time|service min|service mins|service seconds|service hours|service duration|=service|"
    "=duration|=minutes|=mins|duration min|duration minutes|stop time|stop duration|stop minutes|"
    "stop min|stop mins|visit minutes|visit min|visit mins|visit duration|visit length|"
    "job duration|job minutes|drop minutes|drop duration|delivery duration|delivery minutes|dwell|"
    "unload time|unload minutes|unload min|unloading time|unloading minutes|unloading min|"
    "=unloading|handling time|handling minutes|time on site|on site time|on site minutes|"
    "minutes on site|time at stop|minutes at stop|standzeit|servicezeit|entladezeit|=dauer|=duree|"
    "=duracion|tiempo de servicio|temps de service",
    numeric=True,
    read=_seconds,
    keyword="service",
    examples=(10, 15, 10, 5, 20, 10, 5, 15),
)
_EARLIEST = Field(
    "earliest",
    "=earliest time|=earliest arrival|=time window start|=time window from|=start window|"
    "=tw early|=tw open|=tw earliest|=tw begin|=earliest start|"
    "=open|=opens|=opening|opens at|opening time|open time|open from|ready time|=ready|=from|"
    "time from|from time|window start|timewindow start|timewindow from|window from|window open|"
    "window opens|tw start|tw from|slot start|slot from|not before|=start time|deliver after|"
    "deliver from|delivery from|arrive after|=von|fruhestens|zeitfenster von|=desde|apertura|"
    "ouverture",
    numeric=True,
    unless="release|pickup",
    help="When service may begin. A vehicle that comes sooner waits.",
    examples=("07:00", "08:30", "", "10:00", "", "", "09:00", "07:30"),
)
_LATEST = Field(
    "latest",
    "=latest time|=latest arrival|=time window end|=time window to|=end window|"
    "=tw late|=tw close|=tw latest|=latest start|"
    "=close|=closes|=closing|closes at|closing time|close time|open until|due time|=due|=due by|"
    "=due date|deadline|=to|=until|time to|to time|window end|window stop|timewindow end|"
    "timewindow stop|timewindow to|window to|window close|window closes|tw end|tw to|slot end|"
    "slot to|not after|no later than|=end time|deliver by|deliver until|deliver before|"
    "delivery until|arrive by|arrive before|=cutoff|=cutoff time|=bis|spatestens|zeitfenster bis|"
    "=hasta|cierre|fermeture",
    numeric=True,
    unless="release|pickup|latest order|latest visit|update|reading",
    help="The last moment at which service may begin.",
    examples=("09:00", "12:00", "", "16:00", "10:00", "", "17:00", "11:00"),
)
_WINDOW = Field(
    "time_window",
    "=time window|=time windows|=window|=delivery window|=delivery time window|=time slot|=slot|"
    "=delivery slot|=delivery hours|=opening hours|=opening times|=open hours|=receiving hours|"
    "=access hours|=service window|=offnungszeiten|=zeitfenster|=lieferfenster|=creneau|=horaires|"
    "=horario|=ventana horaria|=tijdvenster|=windows|=delivery windows|=time slots|=business hours|"
    "=tw",
    help="Both times in one cell. Of several spans, as in 9:00-13:00, 15:00-19:00, any will do.",
    examples=("", "", "08:00-10:00, 13:00-15:00"),
)
PIN = Field(
    "vehicle",
    "=vehicle|=vehicles|=van|=truck|=lorry|=crew|vehicle id|=vehicle name|=vehicle no|"
    "=vehicle number|=vehicle code|=van id|=truck id|assigned vehicle|assigned van|assigned truck|"
    "=required vehicle|=fixed vehicle|=allowed vehicles|pinned|=fahrzeug|=vehicule|=vehiculo",
    help="The vehicle that must serve the stop, or a list of those that may.",
    examples=("",),
)
#: The columns of a stop's first window, of its second, and so on.
WINDOWS = [
    tuple(_nth(field, number + 1) for field in (_EARLIEST, _LATEST, _WINDOW))
    for number in range(_MOST_WINDOWS)
]
EARLIEST, LATEST, WINDOW = WINDOWS[0]
RELEASE = Field(
    "release",
    "release time|release min|release minutes|release seconds|=release date|=release at|"
    "=released at|goods ready|goods available|ready at depot|available at depot|"
    "=ready for dispatch|=ready to load|=ready to ship|=earliest dispatch|=bereitstellung",
    numeric=True,
    unless="no|number|id|code|version|last",
    help="The trip with these goods leaves the depot no sooner.",
    examples=("",),
)
STOP_TIMES = (*(field for fields in WINDOWS for field in fields), RELEASE)
SETUP = Field(
    "setup_minutes",
    "=setup|setup time|setup min|setup mins|setup duration|setup seconds|setup hours|=setup s|"
    "=setup sec|parking minutes|parking min|=parking time|rustzeit",
    numeric=True,
    read=_seconds,
    keyword="setup",
    help="Spent once for a run of stops at the same place, as on parking.",
    examples=("",),
)
STOP_FIELDS = (
    SERVICE,
    SETUP,
    *STOP_TIMES,
    Field(
        "late_cost",
        "=late penalty|lateness cost|lateness penalty|tardiness cost|tardiness penalty|=delay cost|"
        "=delay penalty|=cost of lateness|=cost per hour late|=cost per minute late|"
        "=cost per late hour|=penalty per hour late|=penalty per minute late|"
        + "|".join(
            f"=late {word} per {unit}"
            for word in ("fee", "charge", "penalty")
            for unit in ("hour", "h", "hr", "minute", "min")
        ),
        numeric=True,
        unless="flat|fixed|once|day|max",
        read=rates.per_second,
        help="Lets service begin after the latest time, at this cost for each hour.",
        examples=("",),
    ),
    Field(
        "priority",
        "=prio|=urgency|=urgent|=rush|=importance|=priority level|=priority class|=order priority|"
        "=delivery priority|=prioritat|=dringend|=priorite|=prioridad|=priorita|=prioriteit",
        unless="score|weight|points|mail|customer|account",
        read=priorities.read,
        help="If not all stops fit, 1 is served first. Words such as urgent and low work too.",
        examples=("",),
    ),
    Field(
        "penalty",
        "skip cost",
        numeric=True,
        unless="late|lateness|delay|early|hour|minute|sla",
        read=_amounts,
        help="Makes a stop optional: this is the cost of leaving it out, in km or money.",
    ),
    PIN,
)
SKILLS = Field(
    "skills",
    "skill|skillset|skillsets|competences|competencies|habilidades|fahigkeiten|vaardigheden",
    unless="level|score|rating|notes|comment",
    help="A list, such as: fridge, tail lift. A vehicle must have all that a stop has.",
    examples=("fridge",),
)
#: These headers are rules only over some cells, so their readers say which columns they take.
FURTHER_STOP_FIELDS = (SKILLS,)

COUNT = Field(
    "vehicles",
    "=count|=quantity|=qty|=anzahl|=number available|no of vehicles|number of vans|"
    "number of trucks|=vans|=trucks|=salesmen|=drivers|number of vehicles|vehicle count|"
    "fleet size|fahrzeuge|vehiculos|vehicules",
    numeric=True,
    help="The most that the depot sends out; exactly so many with --use-all.",
)
SHIFT_START = Field(
    "shift_start",
    "=start|=starts|start time|=earliest|=open|=opens|=from|=earliest start|=earliest departure|"
    "=available from|=work start|=opening time|=open from|schichtbeginn|=beginn|=inicio",
    numeric=True,
    unless="break|lunch|rest",
    examples=("07:00", "07:00"),
)
SHIFT_END = Field(
    "shift_end",
    "=end|=ends|end time|=latest|=close|=closes|=to|=until|=finish|=finish time|=latest return|"
    "=return by|=back by|=available until|=available to|=work end|=closing time|=open until|"
    "schichtende|=ende|=fin",
    numeric=True,
    unless="break|lunch|rest",
    examples=("15:00", "15:00"),
)
SHIFT = Field(
    "shift",
    "=shift|=shift hours|=shift times|=working hours|=work hours|=opening hours|=time window|"
    "=arbeitszeit|=schicht",
)
SHIFT_COLUMNS = (SHIFT_START, SHIFT_END, SHIFT)
_NOT_THE_RATE = "overtime|waiting|wait|late|idle|extra|additional|empty|loaded|night|weekend|per kg"
COST_PER_KM = Field(
    "cost_per_km",
    "|".join(
        f"{money} per {unit}|={money} {unit}|={unit} {money}"
        for money in ("cost", "costs", "rate", "price", "eur", "usd", "gbp", "chf", "euro")
        for unit in ("km", "kilometre", "kilometer", "mile", "mi")
    )
    + "|=per km|=per mile|=per km cost|=per mile cost|cost per distance|=cost per unit distance|"
    "=distance cost|=unit distance cost|=distance rate|kosten pro km|=kosten km|=km kosten|"
    "=km satz|=kilometersatz|cout par km|=cout km|coste por km|costo por km|kosten per km",
    numeric=True,
    unless=f"{_NOT_THE_RATE}|co 2|t km|tonne|ton",
    read=rates.per_km,
    keyword="cost_per_length",
    help="With any rate, the plan's cost is money, and a blank rate is 0.",
    examples=("",),
)
COST_PER_HOUR = Field(
    "cost_per_hour",
    "|".join(
        f"{money} per {unit}|={money} {unit}|={unit} {money}"
        for money in ("cost", "costs", "rate", "price", "wage", "eur", "usd", "gbp", "chf", "euro")
        for unit in ("hour", "hr", "h", "minute")
    )
    + "|cost per min|cost per second|=per hour|=per hour cost|hourly rate|hourly cost|hourly wage|"
    "hourly pay|kosten pro stunde|=stundensatz|=stundenlohn|cout horaire|cout par heure|"
    "coste por hora|costo por hora|kosten per uur|=uurtarief",
    numeric=True,
    unless=f"{_NOT_THE_RATE}|driving|drive|travel|service",
    read=rates.per_second,
    keyword="cost_per_duration",
    help="For each hour from leaving to the end, waits included.",
    examples=("",),
)
RATES = (
    COST_PER_KM,
    COST_PER_HOUR,
    Field(
        "cost_per_driving_hour",
        "=cost per driving|=cost per hour driving|=cost per hour of driving|=cost per drive hour|"
        "=driving cost per hour|=driving rate per hour|=cost per travel hour|"
        "=travel cost per hour|=cost per driving minute|=cost per hour driven",
        numeric=True,
        read=rates.per_second,
        keyword="cost_per_driving",
        help="For each hour of driving alone.",
    ),
)
#: On a sheet of depots, these hold for each vehicle that has no value of its own.
VEHICLE_FIELDS = (
    Field(
        "fixed_cost",
        "=vehicle cost|=cost per day|=daily cost|fixkosten|startup cost|=start cost|"
        "=activation cost|=dispatch cost|=cost per use|=usage cost|=day rate|=daily rate",
        numeric=True,
        read=_amounts,
        help="Paid for each vehicle that is used, in km or money.",
        examples=(0, 0),
    ),
    *RATES,
    *SHIFT_COLUMNS,
    Field(
        "max_minutes",
        "max duration|max hours|maximum duration|maximum hours|max route minutes|"
        "max route duration|max route time|max shift length|max shift hours|max working hours|"
        "max working time",
        numeric=True,
        unless="driving|break|week|weekly|ride|wait",
        read=_seconds,
        keyword="max_duration",
        help="The longest that a route may take.",
    ),
    Field(
        "max_driving_minutes",
        "max driving|maximum driving|max drive|driving limit|drive time limit|max travel time|"
        "max travel minutes|max travel hours|maximum travel time|max lenkzeit|=lenkzeit",
        numeric=True,
        unless="week|weekly|km|miles|distance|range|break|continuous|speed",
        read=_seconds,
        keyword="max_driving",
        help="The most driving on a route, without service, waits or breaks.",
    ),
    Field(
        "max_km",
        "max distance|maximum distance|max miles|max route km|max route length|max range|km limit|"
        "distance limit|=range km|=range miles",
        numeric=True,
        read=lengths,
        keyword="max_length",
        help="The longest that a route may be.",
    ),
    Field(
        "max_stops",
        "maximum stops|max drops|max visits|max jobs|stop limit",
        numeric=True,
        read=_counts,
        help="The most stops on a route.",
    ),
)
FURTHER_VEHICLE_FIELDS = (SKILLS,)
