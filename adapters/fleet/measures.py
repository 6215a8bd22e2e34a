"""The headers of loads and capacities, what such a column measures, and in which unit."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adapters.errors import InputError
from adapters.fleet.brackets import DAILY, IN_BRACKETS, is_scaled, unknown_words
from adapters.io.cells.columns import Column, squeezed, words
from adapters.io.cells.numerals import number, reads_either_way
from adapters.io.cells.units import KG_IN, LITRES_IN
from adapters.io.records import Floats, cell_text, listed, quoted
from adapters.io.tables.quantities import amounts, split_units, with_one_decimal_mark
from adapters.io.tables.table import Table

#: Each unit's dimension, and its size in kg or litres.
_UNITS = {
    **{names: ("weight", size) for names, size in KG_IN.items()},
    **{names: ("volume", size) for names, size in LITRES_IN.items()},
    **dict.fromkeys(("usd", "eur", "gbp"), ("money", math.nan)),
    **dict.fromkeys(
        ("thousands thousand tsd k 000 000s", "millions million mn mio"), ("", math.nan)
    ),
}
_DIMENSIONS = (
    "weight weights wt wgt mass gewicht gesamtgewicht bruttogewicht poids peso waga "
    "vikt vekt vaegt paino hmotnost вес масса 重量",
    "volume volumes vol cube cubic volumen laderaum объем 体积",
    "pallets pallet plt plts paletten palette palettes pales skids",
    "ldm lademeter",
    "boxes box",
    "cartons carton ctns kartons",
    "cases case",
    "crates crate kisten",
    "cages cage rollcages",
    "parcels parcel packages package pkgs pakete colis colli bultos",
    "totes tote",
    "kegs keg barrels",
    "bags bag sacks",
    "bins bin",
    "pieces piece pcs stuck",
    "passengers passenger pax seats persons people",
)
#: Words that mark a load or a limit, and say nothing of what it measures.
_FILLER_WORDS = (
    "demand demands deliver delivery deliveries delivered quantity qty amount load loads "
    "loading cargo order ordered customer stop shipment collect collection collections pickup "
    "pick up return returns capacity cap payload max maximum limit allowed total gross brutto "
    "vehicle van truck lorry spaces space slots places positions no nr num number count # of "
    "in to the bedarf menge anzahl abholung kapazitat nutzlast zuladung demanda demande "
    "est approx quantite cantidad recogida capacidad capacite charge utile carga"
)
_FILLERS = frozenset(_FILLER_WORDS.split())
_SCALES = {"thousands", "millions"}
_UNIT_OF = {word: names.split()[0] for names in _UNITS for word in names.split()}
_SIZE_OF = {names.split()[0]: size for names, (_, size) in _UNITS.items()}
_DIMENSION_OF = {word: names.split()[0] for names in _DIMENSIONS for word in names.split()}
_DIMENSION_OF |= {word: kind for names, (kind, _) in _UNITS.items() for word in names.split()}
_UNIT_COLUMN = Column("unit", "units|uom|*einheit|unite|unidad|eenheid")
_BRACKETED = re.compile(r"[(\[](.+?)[)\]]")
_CUBIC = {"m|metres?|meters?": "m3", "ft|foot|feet": "ft3", "yds?|yards?": "yd3"}
_OF_GOODS = f"chilled frozen ambient euro units items {DAILY}"
DEMAND = Column(
    "demand",
    "quantity|qty|=deliver|deliver kg|deliver m3|deliver amount|deliver units|=delivery|"
    "=deliveries|=to deliver|=load|=load 1|=load 2|=load 3|=weight|=amount|=units|=items|=size|"
    "=order size|=drop size|=delivery amount|=delivery units|=order units|=total units|"
    "=total load|bedarf|*menge|=anzahl|=ladung|demanda|demande|quantite|cantidad|=carga|=quantita|"
    "=aantal",
    numeric=True,
    unless="forecast|annual|yearly|monthly",
)
COLLECT = Column(
    "collect",
    "=collection|=collections|=pickup|=pickups|=pick up|=returns|=empties|pickup quantity|"
    "pickup qty|pickup amount|pickup load|pickup demand|collection quantity|collection qty|"
    "collection amount|return quantity|return qty|abholung|recogida|=to collect|=backhaul|=leergut|"
    "=retour|=retouren",
    numeric=True,
)
LOADS = (DEMAND, COLLECT)
TAKEN_BACK = Column(
    "collect",
    "collection|collections|pickup|pickups|return|returns|empties|backhaul|abholung|recogida|"
    "leergut|retour|retouren",
)
# Numbers beside a word for a load that are no amount of it.
NO_AMOUNT = Column(
    "id",
    "code|type|class|price|cost|rate|value|fee|charge|height|width|length|date|time|minutes|"
    "po box|box no|box number|case no|case number|parcel no|parcel number|pallet no|pallet number|"
    "package no|package number|tracking|location|sales|annual|yearly|monthly|forecast",
)
# Numbers that describe a stop or a vehicle, and are neither a load nor a limit.
NO_SIZE = Column(
    "floor",
    "level|storey|door|doors|seats|axles|age|model|make|mileage|altitude|elevation|rating|score|"
    "rank|sequence|seq|=order|=row|=stop|revenue|sales|turnover|total price|discount|zone|"
    "district|area|terminals|cassettes|balance|power|hp|kw|engine|wheelbase|tyre|tire|km|miles|"
    "mpg|co2|horsepower|insurance policy|premium|imei|sim|staff|employees|docks|bays|parking|"
    "heading|events",
)
# These are weights, unless they name another unit.
PAYLOAD = Column(
    "payload",
    "nutzlast|zuladung|charge utile|laadvermogen|portata|ladownosc|lastvikt|грузоподъемность|载重",
)
CAPACITY = Column(
    "capacity",
    "max load|maximum load|load limit|=cap|max quantity|max qty|max units|max demand|*kapazitat|"
    f"capacidad|capacite|capacita|capaciteit|carga maxima|{PAYLOAD.key}|{PAYLOAD.aliases}",
    numeric=True,
)
LIMIT = Column(
    "limit",
    "limits|max|maximum|cap|capacity|allowed|allowance|spaces|*limite|maximal|maximale",
    unless="tank|engine|power|tow|towing|lift|parking|seating|withdrawal",
)
# What a vehicle weighs, tows or seats is not what it may carry.
NO_LOAD = Column(
    "gross",
    "gvw|gvm|gvwr|kerb|curb|tare|empty|unladen|axle|tow|towing|engine|tank size|lift|"
    "gesamtgewicht|leergewicht",
)


@dataclass(frozen=True, eq=False)
class Measured:
    """A column of amounts. "Chilled weight (kg)" has the qualifier "chilled"."""

    #: With the units taken out of this column's cells.
    table: Table
    index: int
    dimension: str
    qualifier: frozenset[str]
    #: What the header calls the measure, as "kg" or "volume".
    name: str
    #: Each cell's unit, else the column's, else "".
    units: Sequence[str]

    @property
    def header(self) -> str:
        return self.table.headers[self.index]

    @property
    def is_plain(self) -> bool:
        """Whether nothing says what it measures."""
        return not self.dimension and not self.qualifier


def measured(table: Table, index: int) -> Measured:
    parts = header_words(table.headers[index])
    own = next((_UNIT_OF[word] for word in reversed(parts) if word in _UNIT_OF), "")
    bare, stated = split_units(table, index, _unit_of_cell)
    if not own and not any(stated):
        stated = _units_beside(table, index, parts) or stated
    in_cells = [unit for unit in dict.fromkeys(stated) if unit]
    kinds = [_DIMENSION_OF[word] for word in (*parts, *in_cells) if _DIMENSION_OF.get(word)]
    kinds = kinds or ["weight"] * bool(PAYLOAD.match(table.headers[index]))
    # "Pallet weight" is a weight.
    dimension = next((k for k in kinds if k in ("weight", "volume")), kinds[0] if kinds else "")
    qualifier = {
        word.removesuffix("s")
        for word in parts
        if word not in _UNIT_OF and _DIMENSION_OF.get(word) != dimension
    }
    usual = own or (in_cells[0] if len(in_cells) == 1 else "")
    units = [unit or usual for unit in stated]
    return Measured(bare, index, dimension, frozenset(qualifier), "".join(parts), units)


def _units_beside(table: Table, index: int, parts: list[str]) -> list[str | None] | None:
    """Each row's unit from a column such as "Weight unit", or from "UOM" just to the right."""
    kinds = {_DIMENSION_OF.get(word) for word in parts} - {None}
    candidates = range(len(table.headers))
    for other in candidates if kinds else candidates[index + 1 : index + 2]:
        if not _UNIT_COLUMN.match(table.headers[other]):
            continue
        named = {_DIMENSION_OF.get(word) for word in header_words(table.headers[other])} - {None}
        if other != index and (named & kinds or (other == index + 1 and not named)):
            units = [_UNIT_OF.get(squeezed(cell_text(cell))) for cell in table.columns[other]]
            found = {_DIMENSION_OF[unit] for unit in units if unit}
            if found and found <= (kinds or {"weight", "volume"}):
                return units
    return None


def header_words(header: str) -> list[str]:
    """The words that say what is measured."""
    text = " ".join(words(header.replace("(to)", "(t)")))
    for spelled, unit in _CUBIC.items():
        text = re.sub(rf"\b(?:cu|cubic) (?:{spelled})\b", unit, text)
    text = re.sub(r"\b([cd]?m|ft|yd) 3\b", r"\g<1>3", text)
    return [word for word in text.split() if word not in _FILLERS]


def names_a_measure(header: str) -> bool:
    """As "Weight", "m3" and "Total pallets" do. A single letter does not count."""
    parts = header_words(header)
    return any(_DIMENSION_OF.get(word) not in (None, "", "money") for word in parts) and (
        len(words(header)) > 1 or len(parts[0]) > 1
    )


def dimension_of(word: str) -> str:
    return _DIMENSION_OF.get(word, "")


def could_exceed(loads: Sequence[Measured], limit: Measured) -> bool:
    """Whether all these loads together may be more than the smallest limit."""
    for load in loads:
        units = {*load.units, *limit.units} - {""}
        if len(units) > 1 and load.dimension == limit.dimension:
            return True
        if any(map(reads_either_way, load.table.columns[load.index])):
            return True
    return sum(sum(_roughly(load)) for load in loads) > min(_roughly(limit), default=math.inf)


def is_ever_less(one: Measured, other: Measured) -> bool:
    """Whether `one` is less than `other` in any row in which they have the same unit."""
    cells = (each.table.columns[each.index] for each in (one, other))
    rows = zip(*cells, one.units, other.units, strict=True)
    return any(number(a) < number(b) and (u == w or not u or not w) for a, b, u, w in rows)


def could_limit(limit: Measured, load: Measured) -> bool:
    """Whether the loads may exceed the limit, though one fits it, as no serial number would."""
    fits = min(filter(None, _roughly(load)), default=0) <= max(_roughly(limit), default=0)
    return fits and could_exceed([load], limit)


def _roughly(column: Measured) -> list[float]:
    """The numbers, before their decimal mark and their units are settled."""
    return list(filter(math.isfinite, map(number, column.table.columns[column.index])))


def in_one_unit(
    loads: Sequence[Measured], limits: Sequence[Measured], *, money: bool = False
) -> tuple[str, list[Floats]]:
    """The smallest of the columns' units, and each column in it, with nan where it is blank."""
    columns = [*loads, *limits]
    for column in columns:
        # Other readers take it for a blank, which here would mean no load or no limit.
        if "?" in (cells := column.table.columns[column.index]):
            problem, remedy = "the amount is not known", "Enter a number, or leave the cell empty."
            raise column.table.error(
                problem, at=cells.index("?"), column=column.index, remedy=remedy
            )
    tables = with_one_decimal_mark(
        *([(c.table, c.index) for c in each] for each in (loads, limits))
    )
    values = [
        amounts(table, column.index, math.nan, money=money)
        for table, column in zip(tables, columns, strict=True)
    ]
    stated = {
        unit: column
        for column, read in zip(columns, values, strict=True)
        for unit, amount in zip(column.units, read.tolist(), strict=True)
        if amount > 0
    }
    named = [unit for unit in stated if unit]
    own = _refuse_altered_units(columns)
    if len(named) < 2 and not (_SCALES.intersection(named) and "" in stated):
        _refuse_unknown_units(columns)
        bracketed = (found[1] for c in columns if (found := _BRACKETED.search(c.header)))
        return own or next(iter(named), next(bracketed, "").strip().casefold()), values
    sizes = {unit: _SIZE_OF.get(unit, math.nan) for unit in stated}
    if math.isnan(sum(sizes.values())) or len({_DIMENSION_OF[unit] for unit in named}) > 1:
        raise different_units(list(dict.fromkeys(stated.values())))
    least = min(sizes, key=sizes.__getitem__)
    # Rounded, so that 1.1 t is 1,100 kg and not a hair more.
    return least, [
        np.round(read * [sizes.get(unit, 0) / sizes[least] for unit in column.units], 9)
        for column, read in zip(columns, values, strict=True)
    ]


def _refuse_altered_units(columns: Sequence[Measured]) -> str:
    """Neither "(100 kg)" nor "(short t)" is the unit that it mentions, so all must say the same.

    Returns what they then say, if anything.
    """
    phrase = ""
    for column in columns:
        texts = IN_BRACKETS.findall(column.header)
        said = {text: header_words(f"({text})") for text in texts}
        has_unit = any(len(each) == 1 and each[0] in _UNIT_OF for each in said.values())
        for text, parts in said.items():
            has_scale = len(parts) > 1 and is_scaled(re.sub(r"(?<=[^\W\d])\^?[23]\b", "", text))
            odd = {word for word in unknown_words(parts, _OF_GOODS) if word not in _DIMENSION_OF}
            names_unit = any(word in _UNIT_OF for word in parts)
            if has_scale:
                odd = {word for word in parts if _UNIT_OF.get(word, "thousands") in _SCALES}
            elif has_unit and not names_unit:  # a remark beside "(kg)"
                continue
            rivals = [
                other
                for other in columns
                if has_scale or _stated_unit(other) or _unknown_in_brackets(other)
                if not odd.issubset(header_words(other.header))
            ]
            if rivals:
                raise different_units([column, *rivals])
            if odd and names_unit:
                phrase = text.strip().casefold()
    return phrase


def _refuse_unknown_units(columns: Sequence[Measured]) -> None:
    """A word in brackets, as in "Weight (stone)", may be a unit that the others are not in."""
    said = {column: _stated_unit(column) for column in columns}
    said = {column: unit for column, unit in said.items() if unit}
    for column, unit in said.items():
        if unit not in _DIMENSION_OF and any(unit not in header_words(c.header) for c in said):
            raise different_units([column, *(c for c in said if said[c] != unit)])


def _unknown_in_brackets(column: Measured) -> set[str]:
    return unknown_words(header_words(" ".join(IN_BRACKETS.findall(column.header))), _OF_GOODS)


def _stated_unit(column: Measured) -> str:
    bracketed = _BRACKETED.search(column.header)
    inside = header_words(bracketed[1]) if bracketed else []
    return next(filter(None, column.units), inside[0] if len(inside) == 1 else "")


def different_units(columns: Sequence[Measured]) -> InputError:
    headers = listed([quoted(column.header) for column in columns])
    return columns[0].table.error(
        f"the amounts under {headers} are in different units",
        remedy="Convert them to one, and state it in each header, with no other words in brackets.",
    )


def _unit_of_cell(text: str) -> str | None:
    word = squeezed(text)
    if word in _UNIT_OF:
        return None if _UNIT_OF[word] in _SCALES else _UNIT_OF[word]
    return _DIMENSION_OF.get(word) or (word if word in ("units", "items") else None)
