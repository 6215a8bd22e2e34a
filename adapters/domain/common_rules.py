"""Rules that several commands cannot keep, and the headers and cells by which each is known."""

from __future__ import annotations

from functools import partial

from adapters.io.cells.clock import (
    date_in,
    is_part_of_day,
    shows_a_clock,
    span,
    weekdays_in,
    yes_or_no,
)
from adapters.io.cells.columns import Column
from adapters.io.records import Cell, cell_text
from adapters.io.tables import rule_columns
from adapters.io.tables.rule_columns import Cells, Rule, any_says, any_yes, differ, filled, mostly

UNKEPT_TIMES = "times that would not be kept"
SEVERAL_DAYS = "several days, and a plan is for one"
STATUS = "a status that may rule out some rows"
EACH_DAY_ALONE = "Plan each day's rows by themselves."
_DELETE_ROWS = "Delete the rows that do not count."

_TIME = Column(
    "time",
    "times|hours|hour|window|windows|slot|timeslot|cutoff|cut off|deadline|due|eta|appointment|"
    "appt|arrival|arrive|before|after|earliest|latest|opening|closing|opens|closes|open|close|"
    "when|am pm|daypart|availability|curfew|tw|*zeit|*zeiten|*fenster|termin|uhr|heure|heures|"
    "horaire|horaires|creneau|hora|horario|horarios|franja|ventana|orario|fascia|*tijd|tijdvak|"
    "lunch|closure|break|timeframe|timewindow",
)
# These speak of time only over cells that read as times.
_MOMENT = Column(
    "start",
    "starts|begin|begins|end|ends|finish|from|to|by|until|ready|available|access|receiving|"
    "goods in|shuts|sla|promised|booked|booking|preferred|period|session|wave|depart|departs|"
    "departure|leave|leaves|duty|roster|rota|clock in|clock out|sign on|sign off|ab|bis|*beginn|"
    "abfahrt|ruckkehr|debut|dalle|entro|vanaf|uiterlijk|turno",
    unless="last|km|miles|distance|days|weight|qty|quantity|no|number|id|code|floor|price|value",
)
_DAY = Column(
    "day",
    "=day|=days|weekday|weekdays|day of week|=dow|=week|=date|=dates|delivery day|delivery days|"
    "visit day|visit days|service day|service days|route day|collection day|run day|=day no|"
    "=day number|=datum|=wochentag|liefertag|=jour|=fecha|=dia|=data|=giorno|=dag|delivery date|"
    "due date|ship date|visit date|=when|lieferdatum|call day|round day|day of delivery|"
    "date of delivery|allowed days|service date|drop date|required date|planned date|"
    "date de livraison|fecha de entrega|leverdag|bezorgdag",
)
_WEEKDAY = Column(
    "monday", "tuesday|wednesday|thursday|friday|saturday|sunday|=mon|=tue|=wed|=thu|=fri|=sat|=sun"
)
_DELIVERY = Column(
    "delivery",
    "deliver|due|deadline|ship|shipping|dispatch|despatch|required|requested|promised|planned|"
    "scheduled|schedule|visit|service|appointment|collection|collect|pickup|drop|refill|"
    "replenishment|run|route|job|work|needed|need by|eta|target|earliest|latest|before|after|"
    "=from|=to|=until|=when|lieferdatum|liefertermin|wunschtermin|termin|livraison|entrega|"
    "consegna|leverdatum|bezorgdatum|=tag|deliv|del date|req date|wanted|arrival|load date|"
    "trip date|slot|fill date",
    unless="last|first|prior|best|start date|latest order|latest update",
)
_STATUS = Column(
    "status",
    "*status|order state|=active|is active|=enabled|=available|in service|operational|=in use|"
    "=include|=included|=confirmed|=approved|statut|etat|estado|stato|aktiv|verfugbar|disponible",
    unless="date|gps|engine|match|vip",
)
# A "no" under these takes a row out, and so does a word such as "closed" under the next.
_WANTED = Column(
    "today",
    "=deliver|to deliver|=visit|=serve|=selected|=go|=use|=ready|=open|is open|=released|=refill|"
    "needs refill|=usable|=working|roadworthy|on road|on duty|=present|einsatzbereit|beschikbaar",
)
_STATE = Column("state", "=stage|=condition|account status|contract status|zustand")
_EXCLUDED = Column(
    "cancelled",
    "canceled|=cancel|=void|=deleted|on hold|=hold|inactive|suspended|=skip|exclude|excluded|"
    "=closed|=blocked|out of service|out of order|off road|=vor|unavailable|do not|=done|"
    "=completed|=delivered|storniert|annule|cancelado|cancellation date|cancel reason|=ignore|"
    "credit hold|credit stop|=on stop|in workshop|in repair|=broken|=sick|=absent|on leave|=defekt",
)
_IN_USE = Column(
    "in use",
    "ok|okay|active|open|new|ready|confirmed|approved|booked|scheduled|planned|pending|packed|"
    "picked|released|available|in service|operational|online|working|live|enrolled|eligible|"
    "in progress|to do|waiting|awaiting delivery|unassigned|unplanned|ordered|accepted|processing|"
    "current|normal|good|aktiv|offen|actif|activo|attivo|actief",
)
# Words that take a row out whatever their column is called.
_WITHDRAWN = Column(
    "cancelled",
    "canceled|on hold|inactive|suspended|withdrawn|out of service|out of order|off road|"
    "off the road|unavailable|not available|broken down|decommissioned|postponed|do not deliver|"
    "do not visit|storniert|inaktiv|annule|annulee|cancelado|anulado|annullato|geannuleerd",
)
OUT_OF_USE = Column(
    "out of use",
    f"{_WITHDRAWN.key}|{_WITHDRAWN.aliases}|cancel|void|deleted|hold|closed|offline|broken|repair|"
    "in repair|workshop|in workshop|maintenance|retired|sold|removed|skip|delivered|done|"
    "completed|defekt|vor|sick",
)

# On tables of things to put in order, such as jobs, picks and pins.
PRECEDENCE = Column(
    "precedence",
    "=after|=before|=follows|=precedes|predecessor|predecessors|successor|successors|"
    "prerequisite|prerequisites|depends on|dependency|dependencies|must follow|must precede|"
    "comes after|comes before|come after|come before|preceded by|followed by|"
    "run after|run before|pick after|pick before|after job|before job|"
    "after id|before id|blocked by|waits for|next to|adjacent to|not with|opposite|"
    "vorganger|nachfolger",
)
FIXED = Column(
    "fixed",
    "locked|=lock|pinned|=first|=last|must be first|must be last|pick first|pick last|run first|"
    "run last|do not move|required slot|required position|forced|=fest|fixiert",
)
_POSITION = Column(
    "place in order",
    "=position|=pos|=slot|=slot no|=slot number|=sequence|=seq|=rank|=platz|=reihenfolge",
)
DUE = Column(
    "due",
    "deadline|release|ready|earliest|latest|not before|not after|start by|start after|finish by|"
    "complete by|need by|needed by|required by|required date|promised|promise date|delivery date|"
    "ship date|ship by|available from|available at|material available|window|liefertermin|"
    "=termin|fallig|frist|echeance",
)
_SOON = Column("today", "tomorrow|next week|this week")
_PRIORITY = Column("priority", "prio|urgent|urgency|rush|expedite|prioritat|dringend|priorite")
_SCRAP = Column("scrap", "scrapped|rejected|reject|defective|quarantine|unserviceable|dnp")


def hours(remedy: str = "") -> list[Rule]:
    return [
        Rule(UNKEPT_TIMES, None, rule_columns.are_hours, remedy),
        Rule(UNKEPT_TIMES, _TIME, rule_columns.may_be_hours, remedy),
        Rule(UNKEPT_TIMES, _DELIVERY, partial(mostly, _names_a_time), remedy),
        Rule(UNKEPT_TIMES, _MOMENT, _are_all_times, remedy),
    ]


def several_days(remedy: str = EACH_DAY_ALONE) -> list[Rule]:
    return [
        Rule(SEVERAL_DAYS, _DAY, are_several_days, remedy),
        Rule(SEVERAL_DAYS, _DELIVERY, are_several_dates, remedy),
        Rule(SEVERAL_DAYS, _DELIVERY, share_no_weekday, remedy),
        Rule(SEVERAL_DAYS, _WEEKDAY, _are_partly_ticked, remedy),
        different_weekdays(remedy),
    ]


def different_weekdays(remedy: str = EACH_DAY_ALONE) -> Rule:
    return Rule(SEVERAL_DAYS, None, _name_different_weekdays, remedy)


def statuses(remedy: str = _DELETE_ROWS) -> list[Rule]:
    return [
        Rule(STATUS, _STATUS, rules_out_a_row, remedy),
        Rule(STATUS, _EXCLUDED, remedy=remedy),
        Rule(STATUS, _WANTED, _are_partly_ticked, remedy),
        Rule(STATUS, _STATE, _say_out_of_use, remedy),
        Rule(STATUS, None, partial(any_says, _WITHDRAWN), remedy),
    ]


def precedences(remedy: str = "") -> Rule:
    return Rule("which rows must follow which", PRECEDENCE, remedy=remedy)


def fixed_positions(remedy: str = "") -> list[Rule]:
    """A position in every row is where things are now. In only some, it is where they must be."""
    what = "fixed places in the order"
    return [Rule(what, FIXED, remedy=remedy), Rule(what, _POSITION, _are_partly_filled, remedy)]


def several(what: str, header: Column) -> Rule:
    """Rows that belong to different machines, say, where the plan is for one."""
    remedy = "Plan each one's rows by themselves."
    return Rule(f"several {what}", header, rule_columns.differ_where_filled, remedy)


def are_several_dates(cells: Cells) -> bool:
    return mostly(date_in, cells) and len(set(filter(None, map(date_in, cells)))) > 1


def share_no_weekday(cells: Cells) -> bool:
    days = list(filter(None, map(weekdays_in, filled(cells))))
    return 2 * len(days) >= len(filled(cells)) > 0 and not frozenset.intersection(*days)


def are_several_days(cells: Cells) -> bool:
    """Dates, weekdays or days' numbers that no single day's plan could keep."""
    if mostly(date_in, cells) or mostly(weekdays_in, cells):
        return are_several_dates(cells) or share_no_weekday(cells)
    return rule_columns.differ_where_filled(cells) and not mostly(shows_a_clock, cells)


def says_in_use(cell: Cell) -> bool:
    return yes_or_no(cell) or _IN_USE.is_named_by(cell_text(cell))


def rules_out_a_row(cells: Cells) -> bool:
    """A status that differs between rows, unless all say "in use", or one that says "not"."""
    if all(map(says_in_use, filled(cells))):
        return any_yes(cells) and "" in cells  # some rows are ticked, and some not
    return differ(cells) or any_says(OUT_OF_USE, cells) or yes_or_no(cells[0]) is False


def _are_all_times(cells: Cells) -> bool:
    return all(map(rule_columns.reads_as_time, filled(cells)))


def _say_out_of_use(cells: Cells) -> bool:
    """Also "Cancelled by customer"."""
    return any_says(OUT_OF_USE, cells) or any(_WITHDRAWN.match(cell_text(c)) for c in cells)


def _are_partly_ticked(cells: Cells) -> bool:
    return {cell != "" and yes_or_no(cell) for cell in cells} == {True, False}


def _name_different_weekdays(cells: Cells) -> bool:
    """With no header to go by, "MO" and "SA" are as likely to be states."""
    return share_no_weekday(cells) and any(len(cell_text(cell)) > 2 for cell in cells)


def _names_a_time(cell: Cell) -> bool:
    """As "Delivery" over 9-11, over "before noon" or over "AM"."""
    text = cell_text(cell)
    return shows_a_clock(cell) or bool(span(text)) or is_part_of_day(cell)


def _are_partly_filled(cells: Cells) -> bool:
    return "" in cells and rule_columns.says_something(cells)


def _are_ticks(cells: Cells) -> bool:
    return any_yes(cells) and not rule_columns.are_amounts(cells)


def _are_moments(cells: Cells) -> bool:
    named = any(date_in(cell) or weekdays_in(cell) for cell in cells)
    return named or rule_columns.may_be_hours(cells) or any_says(_SOON, cells)


DUE_DATES = Rule("times or dates that would not be kept", DUE, _are_moments)
DEADLINES = (DUE_DATES, Rule(DUE_DATES.what, DUE, rule_columns.answers_differ), *hours())
PRIORITIES = Rule("priorities, which the order would not follow", _PRIORITY, differ)
ITEM_STATUSES = (
    *statuses(),
    Rule(STATUS, _SCRAP, _are_ticks, _DELETE_ROWS),
    Rule(STATUS, None, partial(any_says, _SCRAP), _DELETE_ROWS),
)
