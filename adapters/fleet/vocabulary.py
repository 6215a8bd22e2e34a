"""The headers of a fleet's sheets."""

from adapters.io.columns import Column

DEMAND = Column(
    "demand",
    "quantity|qty|deliver|=delivery|=deliveries|=load|=weight|=amount|bedarf|menge|"
    "demanda|demande|quantite|cantidad",
)
COLLECT = Column("collect", "=collection|=collections|=pickup|=pick up|=returns|abholung|recogida")
SERVICE = Column(
    "service_minutes",
    "service time|service min|service seconds|service hours|service duration|=service|=duration|"
    "=minutes|stop time|dwell|unload time|unloading time|time on site|"
    "standzeit|servicezeit",
)
EARLIEST = Column(
    "earliest",
    "=open|=opens|=opening|opening time|open time|open from|ready time|=ready|=from|time from|"
    "window start|window from|tw start|not before|=start time|=deliver after|"
    "=von|fruhestens|=desde|apertura|ouverture",
)
LATEST = Column(
    "latest",
    "=close|=closes|=closing|closing time|close time|open until|due time|=due|deadline|=to|=until|"
    "time to|window end|window to|tw end|not after|=end time|=deliver by|=deliver until|"
    "=deliver before|=bis|spatestens|=hasta|cierre|fermeture",
)
WINDOW = Column(
    "time_window",
    "=time window|=window|=delivery window|=opening hours|=offnungszeiten|=zeitfenster",
)
PENALTY = Column("penalty", "skip cost")
PIN = Column("vehicle", "=van|=truck|=crew|assigned vehicle|pinned|fahrzeug")
HOME = Column("depot", "=home|=base|depot id|=lager")

COUNT = Column(
    "vehicles",
    "=count|=vans|=trucks|=salesmen|=drivers|number of vehicles|vehicle count|fleet size|fahrzeuge|"
    "vehiculos|vehicules",
)
CAPACITY = Column("capacity", "max load|payload|kapazitat|capacidad|capacite")
FIXED_COST = Column("fixed_cost", "=vehicle cost|fixkosten")
SHIFT_START = Column(
    "shift_start", "=start|start time|=earliest|=open|=opens|=from|schichtbeginn|=beginn|=inicio"
)
SHIFT_END = Column(
    "shift_end", "=end|end time|=latest|=close|=closes|=to|=until|schichtende|=ende|=fin"
)
SHIFT = Column("shift", "=shift|=shift hours|=working hours|=arbeitszeit|=schicht")
MAX_MINUTES = Column("max_minutes", "max duration|max hours|maximum duration|max route minutes")
MAX_KM = Column("max_km", "max distance|maximum distance|max miles|=range km|=range miles")
MAX_STOPS = Column("max_stops", "maximum stops")

VISIT_COLUMNS = (SERVICE, EARLIEST, LATEST, WINDOW, PENALTY, PIN)
LIMIT_COLUMNS = (FIXED_COST, SHIFT_START, SHIFT_END, SHIFT, MAX_MINUTES, MAX_KM, MAX_STOPS)
