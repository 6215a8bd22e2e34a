"""The rules that a row of ATMs or of vans may state: those of any fleet, and those about cash."""

from __future__ import annotations

from functools import partial
from math import nan

from adapters.fleet.brackets import EXPOSURE
from adapters.fleet.fields import Field
from adapters.fleet.stop_fields import STOP_FIELDS
from adapters.fleet.vehicle_fields import VEHICLE_FIELDS
from adapters.io.cells.columns import Column
from adapters.io.tables.quantities import amounts

DELIVER = Field(
    "deliver",
    "=delivery|=deliveries|delivery amount|=demand|=amount|=cash|=load|load amount|cash to load|"
    "order amount|cash order|=top up|top up amount|refill|replenish|replenishment|=fill|"
    "cash required|cash needed|amount to load|fill amount|cash in|=entregar|=carga|befullung",
    numeric=True,
    unless="by|before|after|until|from|time|date|day|days|window|minutes|frequency|interval|"
    "id|no|number|ref|cost|fee",
    help="The cash to put in.",
)
COLLECT = Field(
    "collect",
    "=collection|=collections|collection amount|=pickup|pickup amount|deposit amount|=deposits|"
    "cash out|=retirar",
    numeric=True,
    unless=DELIVER.unless,
    help="The cash to take out. It is not used again.",
)
CASH_LIMIT = Field(
    "cash_limit",
    "=limit|insured|insurance|=cover|=coverage|cash cover|capacity|max cash|maximum cash|max value|"
    "value limit|max load|=max amount|=limite|versicherungssumme",
    numeric=True,
    unless="no|number|id|date|premium|cost|company|provider|policy|tank|engine",
    help="The most that may be aboard at any moment.",
)
MAX_EXPOSURE = Field(
    "max_exposure", "exposure", numeric=True, read=partial(amounts, default=nan), units=EXPOSURE
)
COUNT = Field(
    "count", "=count|=quantity|=qty|number of vehicles|vehicle count|num vehicles", numeric=True
)
VAULT = Column("vault", "=vault id|=vault name|=depot|=base|cash centre|cash center")

ATM_FIELDS = (DELIVER, COLLECT, *STOP_FIELDS)
VAN_FIELDS = (CASH_LIMIT, MAX_EXPOSURE, COUNT, *VEHICLE_FIELDS)
