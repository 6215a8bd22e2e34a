"""The rules that a row of stops or of vehicles may state, each declared once.

To add one, put a `Field` into `STOP_FIELDS` or `VEHICLE_FIELDS`. `fleet` and `atm` then read it,
`--column` takes its key, their templates show it, and it is not refused as an unread rule.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from adapters.fleet import priorities, rates
from adapters.fleet.options import MOST_RELOADS
from adapters.io import intake
from adapters.io.cells.columns import Column, words
from adapters.io.cells.numerals import is_blank, number
from adapters.io.cells.units import SECONDS_IN, unit_in
from adapters.io.records import Cell, Floats
from adapters.io.tables.quantities import amounts, durations, lengths
from adapters.io.tables.rule_columns import refuse_column
from adapters.io.tables.table import Table

_ANY_NUMBER = 10**9
_ORDINALS = {2: ("second", "2nd"), 3: ("third", "3rd")}
_MOST_WINDOWS = 5
_MOST_BREAKS = 3
_MOST_HOURS_OF_WORK = 16
_OF_A_DAYS_WORK = Column("shift", "work|working|driving|drive|lenkzeit")
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,40})[)\]]")
_PRICE_WORDS = ("per", "a", "eur", "usd", "gbp", "chf")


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
                keyword = field.keyword or field.key
                if keyword in columns and table.has(field):
                    table.refuse("another column says the same", column=field, remedy="Keep one.")
                elif table.has(field):
                    refuse_other_meaning(table, field)
                    columns[keyword] = field.read(table, field)
    return [
        {keyword: value for keyword, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*map(_none_where_blank, columns.values()), strict=True)
    ]


def refuse_other_meaning(table: Table, column: Column) -> None:
    """Brackets mostly hold a unit. In "Max hours (weekly)" they make it another rule."""
    index = table.find(column)
    if index is None or table.chosen(column) is not None or not table.sample(index):
        return
    for text in _IN_BRACKETS.findall(table.headers[index]):
        said = " ".join(word for word in words(text) if word not in _PRICE_WORDS)
        if said and said in column.unless.split("|"):
            remedy = f'If it is {column.key}, take "{text}" out of the header.'
            refuse_column(
                table, index, f"this seems to hold something other than {column.key}", remedy
            )


def _none_where_blank(values: Iterable[Any]) -> Iterable[Any]:
    if isinstance(values, np.ndarray):
        values = np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()
    return values


def _counts(table: Table, column: Column) -> list[int | None]:
    counts = table.integers(column, default=_ANY_NUMBER, minimum=1)
    return [count if count < _ANY_NUMBER else None for count in counts]


def _nth(field: Field, n: int) -> Field:
    """The column of a second or further one, as earliest2 or "Window 2 start".

    The first is the field itself, which may then be numbered too.
    """
    names = [name.lstrip("=") for name in (field.key.replace("_", " "), *field.aliases.split("|"))]
    forms = [
        "=" + " ".join([*parts[:at], str(n), *parts[at:]])
        for parts in map(str.split, names)
        for at in range(1, len(parts) + 1)
    ]
    forms += [f"={word} {name}" for word in _ORDINALS.get(n, ()) for name in names]
    if n == 1:
        unless = "|".join([field.unless, *"23456789"]).strip("|")
        return replace(field, aliases="|".join([field.aliases, *forms]), unless=unless)
    keyword = f"{field.keyword or field.key}{n}"
    plain = replace(field, keyword=keyword, help="", examples=())
    return replace(plain, key=f"{field.key}{n}", aliases="|".join(forms))


def _working_time(table: Table, column: Column) -> Floats:
    """A shift of 8 with no unit is as likely to be hours as minutes."""
    seconds, header = _seconds(table, column), table.header_of(column)
    if _OF_A_DAYS_WORK.match(header) and not unit_in(header, SECONDS_IN):
        for at, text in enumerate(table.texts(column)):
            if 0 < number(text) <= _MOST_HOURS_OF_WORK:
                remedy = 'End the header with "(hours)" or "(min)".'
                raise table.error(
                    f"{text} could be hours or minutes", at=at, column=column, remedy=remedy
                )
    return seconds


def _answers(table: Table, column: Column, yes: bool = True) -> list[bool | None]:
    """`yes` is what a yes stands for."""
    answers = zip(table.flags(column, default=False), table.texts(column), strict=True)
    return [None if is_blank(text) else answer == yes for answer, text in answers]


def _reloads(table: Table, column: Column) -> list[int | None]:
    """A column of trips counts the first one too."""
    first = int("trips" in words(table.header_of(column)))
    counts = table.integers(column, default=_ANY_NUMBER, minimum=first)
    for at, count in enumerate(counts):
        if MOST_RELOADS < count - first < _ANY_NUMBER - 1:
            remedy = f"Give at most {MOST_RELOADS}."
            raise table.error("these are too many reloads", at=at, column=column, remedy=remedy)
    return [count - first if count < _ANY_NUMBER else None for count in counts]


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
    "=tw|=hours",
    help="Both times in one cell. Of several spans, as in 9:00-13:00, 15:00-19:00, any will do.",
    examples=("",),
)
PIN = Field(
    "vehicle",
    "=vehicle|=vehicles|=van|=truck|=lorry|=crew|vehicle id|=vehicle name|=vehicle no|"
    "=vehicle number|=vehicle code|=van id|=truck id|assigned vehicle|assigned van|assigned truck|"
    "=required vehicle|=fixed vehicle|=allowed vehicles|=allowed vehicle|=vehicle ids|"
    "=allowed vehicle ids|=eligible vehicles|=permitted vehicles|=compatible vehicles|pinned|"
    "=fahrzeug|=vehicule|=vehiculo",
    help="The vehicle that must serve the stop, or a list of those that may.",
    examples=("",),
)
#: The columns of a stop's first window, of its second, and so on.
WINDOWS = [
    tuple(_nth(field, n + 1) for field in (_EARLIEST, _LATEST, _WINDOW))
    for n in range(_MOST_WINDOWS)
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
MAX_RIDE = Field(
    "max_ride_minutes",
    "max ride|maximum ride|ride limit|ride time limit|max transit|max time in vehicle|"
    "max time aboard|max time on board",
    numeric=True,
    unless="km|miles|distance|factor",
    read=_seconds,
    keyword="max_ride",
    help="The longest that a shipment's load may be aboard.",
    examples=("",),
)
PRIORITY = Field(
    "priority",
    "=prio|=urgency|=urgent|=rush|=importance|=priority level|=priority class|=order priority|"
    "=delivery priority|=prioritat|=dringend|=priorite|=prioridad|=priorita|=prioriteit",
    unless="score|weight|points|mail|customer|account",
    read=priorities.read,
    help="If not all stops fit, 1 is served first. Words such as urgent and low work too.",
    examples=("",),
)
PENALTY = Field(
    "penalty",
    "skip cost",
    numeric=True,
    unless="late|lateness|delay|early|hour|minute|sla",
    read=_amounts,
    help="Makes a stop optional: this is the cost of leaving it out, in km or money.",
)
STOP_FIELDS = (
    SERVICE,
    SETUP,
    *STOP_TIMES,
    MAX_RIDE,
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
        unless="flat|fixed|once|day|max|stop|order",
        read=rates.per_second,
        help="Lets service begin after the latest time, at this cost for each hour.",
        examples=("",),
    ),
    PRIORITY,
    PENALTY,
    PIN,
)
SKILLS = Field(
    "skills",
    "skill|skillset|skillsets|competences|competencies|habilidades|fahigkeiten|vaardigheden",
    unless="level|score|rating|notes|comment|not|excluded|forbidden|banned|missing|lacking|"
    "preferred|desired|optional",
    help="A list, such as: fridge, tail lift. A vehicle must have all that a stop has.",
    examples=("",),
)
SHIPMENT = Field(
    "shipment",
    "=shipment id|=shipment no|=shipment number|=shipment ref|=pair|=pair id|=pair no|=request|"
    "=request id|=request no|=sendung|=sendungsnummer",
    help="Two rows with one name here are a pickup and its delivery, by one vehicle.",
    examples=("",),
)
ACTION = Field(
    "type",
    "=action|=kind|=task|=activity|=operation|=role|=p d|=art|=stop type|=job type|=order type|"
    "=task type|=node type|=visit type|=service type|=pickup delivery|=pickup or delivery",
    help="pickup or delivery, for the two rows of a shipment.",
    examples=("",),
)
STATUS = Field(
    "status",
    "=order status|=delivery status|=job status|=stop status|=shipment status|=vehicle status|"
    "=auftragsstatus|=statut|=estado|=stato",
    help="A row that says cancelled is skipped.",
    examples=("",),
)
#: These headers are rules only over some cells, so their readers say which columns they take.
FURTHER_STOP_FIELDS = (SKILLS, SHIPMENT, ACTION, STATUS)

COUNT = Field(
    "vehicles",
    "=count|=quantity|=qty|=anzahl|=number available|no of vehicles|number of vans|"
    "number of trucks|=vans|=trucks|=salesmen|=drivers|number of vehicles|vehicle count|"
    "fleet size|num vehicles|=n vehicles|=nb vehicles|=max vehicles|=num trucks|=num vans|"
    "=num available|=available vehicles|=vehicles available|fahrzeuge|vehiculos|vehicules",
    numeric=True,
    help="The most that the depot sends out; exactly so many with --use-all.",
)
SHIFT_START = Field(
    "shift_start",
    "=start|=starts|start time|=earliest|=open|=opens|=from|=earliest start|=earliest departure|"
    "=available from|=work start|=opening time|=open from|schichtbeginn|=beginn|=inicio|"
    "=open time|=ready time|=tw start|=tw early|=window start|=time window start",
    numeric=True,
    unless="break|lunch|rest",
    examples=("07:00", "07:00"),
)
SHIFT_END = Field(
    "shift_end",
    "=end|=ends|end time|=latest|=close|=closes|=to|=until|=finish|=finish time|=latest return|"
    "=return by|=back by|=available until|=available to|=work end|=closing time|=open until|"
    "schichtende|=ende|=fin|=due date|=due time|=tw end|=tw late|=window end|"
    "=time window end|=close time",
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
_BREAK_MINUTES = Field(
    "break_minutes",
    "=break|=break min|=break mins|=break duration|=break length|=break hours|=break seconds|"
    "=lunch|=lunch break|=lunch minutes|=lunch min|=lunch duration|=lunch break minutes|=rest|"
    "=rest minutes|=pause|=pausendauer",
    numeric=True,
    read=_seconds,
    keyword="break",
    help="The length of the driver's break. A second one goes in break_minutes2.",
    examples=("",),
)
_BREAK_BETWEEN = Field(
    "break_between",
    "=break window|=break time window|=lunch between|=lunch window|=rest between|=pausenfenster",
    help="When the break begins, as in 11:30-13:30.",
    examples=("",),
)
_BREAK_EARLIEST = Field("break_earliest", "=earliest break|=break window start", numeric=True)
_BREAK_LATEST = Field("break_latest", "=latest break|=break window end", numeric=True)
#: For each break: its length, and the columns of its window.
BREAKS = [
    tuple(_nth(f, n + 1) for f in (_BREAK_MINUTES, _BREAK_EARLIEST, _BREAK_LATEST, _BREAK_BETWEEN))
    for n in range(_MOST_BREAKS)
]
VEHICLE_TIMES = (*SHIFT_COLUMNS, *(field for _, *window in BREAKS for field in window))
SPEED = Field(
    "speed",
    "=speed kmh|=speed kph|=speed mph|=kmh|=kph|=mph|average speed|avg speed|mean speed|"
    "=speed miles per hour|=speed km per hour|=miles per hour|=km per hour|"
    "=average kmh|=average mph|travel speed|driving speed|vehicle speed|=geschwindigkeit|=vitesse|"
    "=velocidad|=snelheid",
    numeric=True,
    unless="factor|multiplier|percent|limit|limiter|top|max|maximum|last|current|loading|"
    "unloading|m s|mps|min|minute|knots",
    help="In km/h. On a map it is the top speed.",
    examples=("",),
)
END_DEPOT = Field(
    "end_depot",
    "=end depot id|=end depot name|=depot end|=return depot|=finish depot|=to depot|=end vault|"
    "=end warehouse|=end base|=destination depot|=final depot|=end location|=returns to",
    help="The depot at which the route ends, if not its own.",
    examples=("",),
)
#: For `fleet` alone, as a cash van always comes back.
RETURN_FIELDS = (
    Field("open_route", "=one way", read=_answers, keyword="open", help="yes: it does not return."),
    Field(
        "return_to_depot",
        "=round trip|=returns to depot|=back to depot|=must return",
        read=partial(_answers, yes=False),
        keyword="open",
    ),
)
#: On a sheet of depots, these hold for each vehicle that has no value of its own.
VEHICLE_FIELDS = (
    Field(
        "fixed_cost",
        "=vehicle cost|=cost per day|=daily cost|fixkosten|startup cost|=start cost|"
        "=activation cost|=dispatch cost|=cost per use|=usage cost|=day rate|=daily rate|=fixed",
        numeric=True,
        unless="km|mile|hour|h|minute|stop",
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
        "max working time|max shift|maximum shift|max work time|=max time|=max route hours|"
        "=shift length|=shift duration|=shift limit|=duration limit|=route duration limit",
        numeric=True,
        unless="driving|break|week|weekly|ride|wait|km|miles|distance|stops|start|end",
        read=_working_time,
        keyword="max_duration",
        help="The longest that a route may take.",
    ),
    Field(
        "max_driving_minutes",
        "max driving|maximum driving|max drive|driving limit|drive time limit|max travel time|"
        "max travel minutes|max travel hours|maximum travel time|max lenkzeit|=lenkzeit",
        numeric=True,
        unless="week|weekly|km|miles|distance|range|break|continuous|speed",
        read=_working_time,
        keyword="max_driving",
        help="The most driving on a route, without service, waits or breaks.",
        examples=("",),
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
        "maximum stops|max drops|max visits|max jobs|max tasks|=max orders|"
        "=max deliveries|stop limit",
        numeric=True,
        read=_counts,
        help="The most stops on a route.",
    ),
    SPEED,
    *(field for fields in BREAKS for field in fields),
    END_DEPOT,
    Field(
        "reloads",
        "=max reloads|=max trips|=maximum trips",
        numeric=True,
        unless="last|minutes|min|time",
        read=_reloads,
        help="How often it may come back to reload.",
    ),
    Field(
        "reload_minutes",
        "reload time|reload min|reload duration|reloading time",
        numeric=True,
        read=_seconds,
        keyword="reload_time",
    ),
)
AVAILABLE = Field(
    "available",
    "=is available|=available today|=in service|=operational|=roadworthy|=use today|=usable|"
    "=on duty|=verfugbar|=einsatzbereit|=disponible|=beschikbaar",
    help="no keeps the vehicle at home.",
    examples=("",),
)
HEIGHT = Field(
    "height",
    "=height m|=height cm|=height mm|=height ft|=height metres|=height meters|vehicle height|"
    "overall height|total height|=hohe|=fahrzeughohe|=hauteur|=altura|=hoogte",
    numeric=True,
    unless="load|loading|cargo|inside|internal|interior|inner|door|floor|dock|box|pallet|limit|max",
    help="In metres. With --roads, it keeps the vehicle clear of low bridges.",
    examples=("",),
)
GROSS_WEIGHT = Field(
    "gross_weight",
    "gross vehicle weight|gross mass|gross vehicle mass|gvw|gvm|gvwr|=mam|gesamtgewicht|ptac",
    numeric=True,
    help="In tonnes. With --roads, it keeps the vehicle off weak roads.",
    examples=("",),
)
FURTHER_VEHICLE_FIELDS = (SKILLS, AVAILABLE, HEIGHT, GROSS_WEIGHT)


def is_length_of_time(column: Column) -> bool:
    return isinstance(column, Field) and column.read in (_seconds, _working_time)
