"""The currencies that headers and cells name, by sign, code or word."""

from __future__ import annotations

import re

from adapters.io.cells.columns import words
from adapters.io.cells.numerals import plain_text

_DOLLARS = "usd cad aud nzd sgd hkd twd mxn brl ars clp"
_CROWNS = "sek nok dkk isk"
_OTHERS = "eur gbp chf jpy cny inr krw pln czk huf ron bgn uah zar aed sar ils thb myr idr ngn kes"
#: A sign or a word may stand for several currencies.
_CODES = {
    name: frozenset(codes.split())
    for names, codes in {
        **{code: code for code in f"{_DOLLARS} {_CROWNS} {_OTHERS}".split()},
        "$ dollar dollars": _DOLLARS,
        "kr": _CROWNS,
        "€ euro euros": "eur",
        "£ pence pounds": "gbp",
        "¥": "jpy cny",
        "₹": "inr",
        "₩": "krw",
        "₽ rub": "rub",
        "zl": "pln",
        "us$": "usd",
        "c$ ca$": "cad",
        "a$ au$": "aud",
        "nz$": "nzd",
        "s$ sg$": "sgd",
        "hk$": "hkd",
        "nt$": "twd",
        "mx$": "mxn",
        "r$": "brl",
    }.items()
    for name in names.split()
}
_SIGN = re.compile(r"(?<![A-Za-z])[A-Z]{1,2}\$|[$€£¥₹₩₽]")


def currencies_in(text: str) -> dict[str, frozenset[str]]:
    """By each sign or word in the text that names a currency, the codes that it may stand for."""
    text = plain_text(text[:200])
    named = {sign: _CODES.get(sign.lower(), _CODES["$"]) for sign in _SIGN.findall(text)}
    return named | {word.upper(): _CODES[word] for word in words(text) if word in _CODES}


def without_currencies(text: str) -> list[str]:
    """The text's other words."""
    return [word for word in words(_SIGN.sub(" ", text)) if word not in _CODES]
