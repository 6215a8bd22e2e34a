"""The costs that a research file's weight type gives, and a note of how they are rounded."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from adapters.io import limits
from adapters.io.records import Floats
from adapters.io.research.instance import TENTHS, UNROUNDED, Instance
from routing import AxisMotion, Points
from routing.core import EXACT_METRICS, Matrix

_Formula = Callable[[Floats, Floats], Floats]

_EUCLIDEAN, _GREAT_CIRCLE = EXACT_METRICS["euclidean"], EXACT_METRICS["great-circle"]
_AS_IN_TSPLIB = {"EXACT_2D": "EUC_2D", "EXACT_3D": "EUC_3D", "CEIL_3D": "CEIL_2D"}
_XRAY_SPEEDS = {"XRAY1": (1.0, 1.0, 1.0), "XRAY2": (1.25, 1.5, 1.15)}
_SPHERE_METRES = 6_378_388
_EQUATOR_KM, _FLATTENING = 6378.137, 1 / 298.257
_NOISE = 1e-9  # which would otherwise round a whole number to its neighbour
_BLOCK = 256

_KEEP = "--metric euclidean keeps all decimals."
_NOTES = {
    TENTHS: f"Legs are cut to one decimal, as in CVRPLIB's solutions; {_KEEP}",
    UNROUNDED: "Legs are not rounded, as in the published solutions for this type of file.",
    "GEO": "Legs are in whole kilometres, by TSPLIB's rule GEO.",
    "GEOM": "Legs are in whole metres, by LKH's rule GEOM.",
    "GEO_MEEUS": "Legs are in whole kilometres, by LKH's rule GEO_MEEUS.",
    "GEOM_MEEUS": "Legs are in whole metres, by LKH's rule GEOM_MEEUS.",
}


def weights(found: Instance) -> tuple[Points | Matrix, list[str]]:
    """The instance must have coordinates or a matrix."""
    kind, scale = found.weight_type or "", found.scale
    if found.matrix is not None:
        if scale == 1:
            return Matrix(found.matrix), []
        return Matrix(_nearest(scale * found.matrix)), [_note(kind, scale)]
    assert found.coordinates is not None
    costs: Points | Matrix
    if kind == UNROUNDED:
        costs = Points(found.coordinates)
    elif formula := _formula(found):
        costs = _matrix(formula, degrees(found) if is_geographic(found) else found.coordinates)
    else:
        scaled = found.coordinates if scale == 1 else np.round(scale * found.coordinates, 9)
        costs = Points(scaled, metric=_AS_IN_TSPLIB.get(kind, kind))
    return costs, [_note(kind, scale)]


def is_geographic(found: Instance) -> bool:
    return (found.weight_type or "").startswith("GEO")


def is_in_km(found: Instance) -> bool:
    return found.weight_type in ("GEO", "GEO_MEEUS")


def degrees(found: Instance) -> Floats:
    """The latitudes and longitudes, which the types in kilometres write as degrees.minutes."""
    assert found.coordinates is not None
    whole = np.trunc(found.coordinates)
    return whole + (found.coordinates - whole) * 5 / 3 if is_in_km(found) else found.coordinates


def _note(kind: str, scale: float) -> str:
    scale = 100 if kind in _XRAY_SPEEDS else scale
    scaled = "" if scale == 1 else f"multiplied by {scale:,.15g} and "
    way = "up" if kind.startswith(("CEIL", "ATT")) else "down" if "FLOOR" in kind else None
    rounded = f"{way} to a whole number" if way else "to the nearest whole number"
    return _NOTES.get(kind, f"Legs are {scaled}rounded {rounded} ({kind}).")


def _formula(found: Instance) -> _Formula | None:
    """For the types that `Points` does not know."""
    kind, scale = found.weight_type or "", found.scale
    if kind in _XRAY_SPEEDS:
        motion = AxisMotion(speed=_XRAY_SPEEDS[kind], period=(360, None, None))
        return lambda a, b: _nearest(100 * motion(a, b))
    formulas: dict[str, _Formula] = {
        TENTHS: lambda a, b: np.floor(10 * _EUCLIDEAN(a, b) + _NOISE) / 10,
        "FLOOR": lambda a, b: np.floor(scale * _EUCLIDEAN(a, b) + _NOISE),
        "TOR": partial(_on_torus, found.grid_size, scale),
        "GEOM": lambda a, b: np.floor(_SPHERE_METRES * _angle(a, b) + 1),
        "GEO_MEEUS": lambda a, b: _nearest(_on_ellipsoid(a, b)),
        "GEOM_MEEUS": lambda a, b: _nearest(1000 * _on_ellipsoid(a, b)),
    }
    return formulas.get(kind.removesuffix("_2D").removesuffix("_3D"))


def _matrix(formula: _Formula, places: Floats) -> Matrix:
    if len(places) > limits.MATRIX_PLACES:
        raise ValueError(
            f"this file's rounding needs a matrix, of at most {limits.MATRIX_PLACES:,} places. "
            "Give --metric euclidean or great-circle, which need none."
        )
    values = np.empty((len(places), len(places)))
    for first in range(0, len(places), _BLOCK):
        values[first : first + _BLOCK] = formula(places[first : first + _BLOCK, None], places)
    return Matrix(values)


def _nearest(lengths: Floats) -> Floats:
    return np.floor(lengths + 0.5)


def _on_torus(size: float, scale: float, origins: Floats, destinations: Floats) -> Floats:
    apart = np.abs(origins - destinations)
    return _nearest(scale * np.linalg.norm(np.minimum(apart, size - apart), axis=-1))


def _angle(origins: Floats, destinations: Floats) -> Floats:
    """In radians, at the centre of a sphere."""
    half_turn = _GREAT_CIRCLE(np.array([0.0, 0.0]), np.array([0.0, 180.0]))
    return np.pi * _GREAT_CIRCLE(origins, destinations) / half_turn


def _on_ellipsoid(origins: Floats, destinations: Floats) -> Floats:
    """Kilometres, by Andoyer and Lambert's first-order correction for the Earth's flattening."""
    angle = _angle(origins, destinations)
    first, second = np.sin(np.radians(origins[..., 0])), np.sin(np.radians(destinations[..., 0]))
    tiny = np.finfo(float).eps ** 2  # the divisors are 0 for the same place and its antipode
    far = (first + second) ** 2 / np.maximum(np.cos(angle / 2) ** 2, tiny)
    near = (first - second) ** 2 / np.maximum(np.sin(angle / 2) ** 2, tiny)
    correction = (3 * np.sin(angle) - angle) * far - (3 * np.sin(angle) + angle) * near
    return np.asarray(_EQUATOR_KM * (angle + _FLATTENING * correction / 8))
