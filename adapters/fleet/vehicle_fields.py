"""The rules that a row of vehicles or of depots may state."""

from __future__ import annotations

from functools import partial

from adapters.fleet import rates
from adapters.fleet.brackets import COST, DURATION, LENGTH, PER_LENGTH, PER_TIME, TIME_OF_DAY
from adapters.fleet.fields import Field, nth, read_amounts, read_seconds, read_working_time
from adapters.fleet.options import MOST_RELOADS
from adapters.fleet.stop_fields import SKILLS
from adapters.io.cells.columns import Column, words
from adapters.io.cells.numerals import is_blank
from adapters.io.tables.quantities import lengths
from adapters.io.tables.table import Table

_ANY_NUMBER = 10**9
_MOST_BREAKS = 3


def _counts(table: Table, column: Column) -> list[int | None]:
    counts = table.integers(column, default=_ANY_NUMBER, minimum=1)
    return [count if count < _ANY_NUMBER else None for count in counts]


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
    units=TIME_OF_DAY,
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
    units=TIME_OF_DAY,
    examples=("15:00", "15:00"),
)
SHIFT = Field(
    "shift",
    "=shift|=shift hours|=shift times|=working hours|=work hours|=opening hours|=time window|"
    "=arbeitszeit|=schicht",
    units=TIME_OF_DAY,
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
    units=PER_LENGTH,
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
    units=PER_TIME,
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
        units=PER_TIME,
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
    read=read_seconds,
    units=DURATION,
    keyword="break",
    help="The length of the driver's break. A second one goes in break_minutes2.",
    examples=("",),
)
_BREAK_BETWEEN = Field(
    "break_between",
    "=break window|=break time window|=lunch between|=lunch window|=rest between|=pausenfenster",
    units=TIME_OF_DAY,
    help="When the break begins, as in 11:30-13:30.",
    examples=("",),
)
_BREAK_EARLIEST = Field(
    "break_earliest", "=earliest break|=break window start", numeric=True, units=TIME_OF_DAY
)
_BREAK_LATEST = Field(
    "break_latest", "=latest break|=break window end", numeric=True, units=TIME_OF_DAY
)
#: For each break: its length, and the columns of its window.
BREAKS = [
    tuple(nth(f, n + 1) for f in (_BREAK_MINUTES, _BREAK_EARLIEST, _BREAK_LATEST, _BREAK_BETWEEN))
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
        read=read_amounts,
        units=COST,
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
        read=read_working_time,
        units=DURATION,
        keyword="max_duration",
        help="The longest that a route may take.",
    ),
    Field(
        "max_driving_minutes",
        "max driving|maximum driving|max drive|driving limit|drive time limit|max travel time|"
        "max travel minutes|max travel hours|maximum travel time|max lenkzeit|=lenkzeit",
        numeric=True,
        unless="week|weekly|km|miles|distance|range|break|continuous|speed",
        read=read_working_time,
        units=DURATION,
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
        units=LENGTH,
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
        read=read_seconds,
        units=DURATION,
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
