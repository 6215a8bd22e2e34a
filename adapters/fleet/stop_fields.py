"""The rules that a row of stops may state."""

from __future__ import annotations

from adapters.fleet import priorities, rates
from adapters.fleet.brackets import COST, DURATION, PER_TIME, TIME_OF_DAY
from adapters.fleet.fields import Field, nth, read_amounts, read_seconds

_MOST_WINDOWS = 5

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
    read=read_seconds,
    units=DURATION,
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
    units=TIME_OF_DAY,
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
    units=TIME_OF_DAY,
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
    units=TIME_OF_DAY,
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
    tuple(nth(field, n + 1) for field in (_EARLIEST, _LATEST, _WINDOW))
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
    units=TIME_OF_DAY,
    help="The trip with these goods leaves the depot no sooner.",
    examples=("",),
)
STOP_TIMES = (*(field for fields in WINDOWS for field in fields), RELEASE)
SETUP = Field(
    "setup_minutes",
    "=setup|setup time|setup min|setup mins|setup duration|setup seconds|setup hours|=setup s|"
    "=setup sec|parking minutes|parking min|=parking time|rustzeit",
    numeric=True,
    read=read_seconds,
    units=DURATION,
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
    read=read_seconds,
    units=DURATION,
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
    read=read_amounts,
    units=COST,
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
        units=PER_TIME,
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
