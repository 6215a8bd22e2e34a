"""Warnings and refusals for a table of streets that may not mean what it would be read to."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping

from adapters.io.columns import Column, squeezed
from adapters.io.numerals import is_number
from adapters.io.records import listed, quoted
from adapters.io.table import Table
from adapters.postman import vocabulary as v
from adapters.postman.streets import Streets

#: Headers that other programs use for a rule, by the column that we read it from.
_LOOKALIKES = {
    "oneway": Column(
        "direction", "dir|two way|2 way|both ways|bidirectional|reverse|richtung|=sens|=sentido"
    ),
    "required": Column("optional", "skip|exclude"),
    "both_sides": Column("sides", "passes"),
}
_CLOSED = Column("closed", "blocked|gesperrt")
_KIND_OF_TURN = Column("type", "restriction|allowed|only|cost|penalty")
_NEGATION = Column("not", "non|no|nicht|kein|keine|sin|pas")
_YES_OR_NO = re.compile(r"(?i)(?<![a-z])(?:yes|y|oui|s[iíì])[\W_]*(?:(?:or|ou|o)[\W_]+)?non?\b")
_CROSS_STREET = Column("street", "st|road|rd|cross|strasse|rue|calle")
_ALONG_A_STREET = Column(
    "address", "addr|house|hausnummer|km|mile|milepost|mp|chainage|measure|offset"
)
_STREET_NAME = re.compile(
    r"(?i)\w (?:st|street|ave?|avenue|rd|road|dr|drive|ln|lane|blvd|boulevard)\.?$"
    r"|(?:stra(?:ß|ss)e|str\.)$|^(?:dead end|cul.de.sac)$"
)
_CROSSING = re.compile(r"(?i)[&/@+×]|\s(?:and|at|x|-)\s")
_FEWEST_PAIRS = 3  # that are unlikely to be parallel streets by chance
_SHARE_NAMED_AS_STREETS = 0.25


def about_columns(table: Table, read: Mapping[str, int]) -> list[str]:
    remedies = {
        column: f'give a column "{key}" of yes and no'
        for key, column in _LOOKALIKES.items()
        if key not in read and not (key == "oneway" and "reverse_cost" in read)
    } | {_CLOSED: "delete the rows of streets that cannot be used"}
    return [
        f"The column {quoted(table.headers[at])} is not read. If it holds a rule, {remedy}."
        for column, remedy in remedies.items()
        for at in table.matches(column)
        if at not in read.values() and table.sample(at)
    ]


def about_turns(table: Table) -> list[str]:
    return [
        f"Each row of turns is a ban; its column {quoted(table.headers[at])} is not read."
        for at in table.matches(_KIND_OF_TURN)
    ]


def about_streets(streets: Streets) -> list[str]:
    warnings = []
    two_way = Counter((a, b) for a, b in streets.ends[~streets.oneway].tolist() if a != b)
    mirrored = sum(count for (a, b), count in two_way.items() if (b, a) in two_way)
    if mirrored >= 2 * _FEWEST_PAIRS and 2 * mirrored > two_way.total():
        warnings.append(
            "Most streets are listed in both directions, and each row is taken for a two-way "
            "street of its own. List each once, or mark the rows as one-way."
        )
    return warnings


def refuse_negations(table: Table) -> None:
    """The ticks under "Not required" would be read as their opposite."""
    for column in (v.REQUIRED, v.ONEWAY, v.BOTH_SIDES):
        at = table.find(column)
        if at is None or table.chosen(column) is not None:
            continue
        if _NEGATION.match(_YES_OR_NO.sub(" ", table.headers[at])):
            remedy = f'Turn its yes and no round, and head it "{column.key}".'
            raise table.error(f"this may be the opposite of {column.key}", column=at, remedy=remedy)


def refuse_other_than_junctions(table: Table, ids: list[str], names: list[str]) -> None:
    """Councils list "Main, from 1st to 2nd". Read as ids, those would join streets far apart.

    Nor can the junctions be worked out from such a list: two streets may meet twice or change
    their names, and every dead end is called the same.
    """
    header = table.headers[table.find(v.FROM) or 0]
    streets = set(map(squeezed, set(names))) - {""}
    bare = [id_ for id_ in ids if not is_number(id_) and not _CROSSING.search(id_)]
    named = [id_ for id_ in bare if squeezed(id_) in streets or _STREET_NAME.search(id_)]
    if _ALONG_A_STREET.match(header) and all(map(is_number, ids)):
        what, examples = "places along a street", ids
    elif streets and named and len(named) >= _SHARE_NAMED_AS_STREETS * len(ids):
        what, examples = "names of cross streets", named
    elif streets and _CROSS_STREET.match(header) and 2 * len(bare) > len(ids):
        what, examples = "names of cross streets", bare
    else:
        return
    raise table.error(
        f"from and to hold {what} ({listed([quoted(id_) for id_ in examples], 3)}), not junctions",
        column=v.FROM,
        remedy='Give each junction one id in every row, such as "1st & Main", or use a street map '
        f'with --street. If these are junctions, say so with --column "from={header}".',
    )
