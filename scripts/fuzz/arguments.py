"""Calls the compiled core with wrong arguments: `python -m scripts.fuzz.arguments [EPISODES]`.

Arguments have the declared types, but any sizes and values, and objects that do not belong
together are mixed. A call may raise whatever it likes; the interpreter must not crash. Each
episode is a series of calls in a forked process, so this needs Linux.
"""

from __future__ import annotations

import ast
import ctypes
import enum
import math
import os
import re
import resource
import signal
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from random import Random
from typing import Any, NamedTuple

import numpy as np

import routing
from routing import _core
from routing.core.scaling import scale
from routing.fleet.model import FleetModel

_CALLS = 400
_SECONDS = 1.0
_MOST_MEMORY = 2 << 30
_SIZES = (5, 14)
_ODD_SHARE = 0.08
_ODD_WHOLE = (-(2**31), -2, -1, 0, 1, 2, 15, 1000, 2**31 - 1, 2**62)
_ODD_REAL = (math.nan, math.inf, -math.inf, -1.0, 0.0, 1e300)
# Where the usual `new` throws, the address sanitizer's ends the process with one of these.
_NO_MEMORY = re.compile("allocation-size-too-big|out-of-memory")
_ARRAY = re.compile(r"(?:numpy\.)?ndarray\[dtype=(\w+)(?:, shape=\(([^)]*)\))?[^\]]*\]")


class Signature(NamedTuple):
    name: str
    function: Callable[..., Any]
    #: The class whose instance comes first, for a method.
    owner: str | None
    types: list[ast.expr]
    keywords: dict[str, ast.expr]


def signatures() -> list[Signature]:
    found: list[Signature] = []
    for name, member in vars(_core).items():
        found += _signatures_of(name, member, None)
        if isinstance(member, type) and not issubclass(member, enum.Enum):
            for key, method in vars(member).items():
                if key == "__init__":
                    made = _signatures_of(name, method, None)
                    found += [each._replace(function=member) for each in made]
                else:
                    found += _signatures_of(f"{name}.{key}", getattr(method, "fget", method), name)
    return found


def _signatures_of(name: str, function: Any, owner: str | None) -> Iterator[Signature]:
    for text, *_ in getattr(function, "__nb_signature__", ()):
        listed = text[text.index("(") : text.rindex(" -> ")]
        listed = _ARRAY.sub(lambda m: f"array['{m[1]}', '{m[2] or '*'}']", listed)
        listed = re.sub(r" = \\=?\d+|\b[\w.]+\.(?=[A-Z])", "", listed)
        with suppress(SyntaxError):  # a C++ type that Python has no name for
            definition: Any = ast.parse(f"def f{listed}: ...").body[0]
            parameters = [*definition.args.posonlyargs, *definition.args.args]
            is_method = bool(parameters) and parameters[0].arg == "self"
            types = [each.annotation for each in parameters[is_method:]]
            keywords = {each.arg: each.annotation for each in definition.args.kwonlyargs}
            yield Signature(name, function, owner if is_method else None, types, keywords)


class _Maker:
    """Makes values of a type, and keeps the core's own objects for later calls."""

    def __init__(self, seed: int) -> None:
        self.random, self._numbers = Random(seed), np.random.default_rng(seed)
        self._size = _SIZES[0]
        self._kept: dict[str, list[Any]] = {}
        for size in _SIZES:
            table = self._numbers.integers(1, 50, (size, size))
            self.keep(scale(routing.Points(self._numbers.random((size, 2)))).instance)
            self.keep(scale(routing.TSP(table + table.T).costs).instance)
            stops = [routing.Stop(node, deliver=1, latest=200) for node in range(1, size)]
            fleet = routing.Fleet(table, vehicles=[routing.Vehicle(0, capacity=4)] * 5, stops=stops)
            model = FleetModel(fleet)
            self.keep([model.engine, model.search(None, seed)])

    def keep(self, value: object) -> None:
        if type(value).__module__ == _core.__name__:
            kept = self._kept.setdefault(type(value).__name__, [])
            kept.append(value)
            if len(kept) > 6:  # what another object still needs must outlive our reference
                kept.pop(self.random.randrange(len(kept)))
        elif isinstance(value, list | tuple):
            for each in value[:2]:
                self.keep(each)

    def arguments(self, signature: Signature) -> tuple[list[Any], dict[str, Any]]:
        """Raises KeyError while there is no object of a class that is needed."""
        self._size = self.random.choice(_SIZES)
        own = [self.random.choice(self._kept[signature.owner])] if signature.owner else []
        named = {key: self._value(kind) for key, kind in signature.keywords.items()}
        return [*own, *map(self._value, signature.types)], named

    def _is_odd(self) -> bool:
        return self.random.random() < _ODD_SHARE

    def _value(self, kind: Any) -> Any:
        choice = self.random.choice
        match kind:
            case ast.BinOp():
                return self._value(choice([kind.left, kind.right]))
            case ast.Subscript(value=ast.Name("array")):
                return self._array(*ast.literal_eval(kind.slice))
            case ast.Subscript(value=ast.Name("tuple")):
                return tuple(map(self._value, kind.slice.elts))  # type: ignore[attr-defined]
            case ast.Subscript():
                return [self._value(kind.slice) for _ in range(choice((0, 1, 2, self._size)))]
            case ast.Name("int"):
                return choice(_ODD_WHOLE if self._is_odd() else (0, 1, 2, 3, self._size))
            case ast.Name("float"):
                return choice(_ODD_REAL) if self._is_odd() else self.random.random()
            case ast.Name("bool"):
                return choice((False, True))
            case ast.Name("Deadline"):
                return _core.Deadline(0 if self._is_odd() else 0.003)
            case ast.Name(name) if isinstance(getattr(_core, name, None), enum.EnumType):
                return choice(list(getattr(_core, name)))
            case ast.Name(name):
                return choice(self._kept[name])
        return None

    def _array(self, dtype: str, axes: str) -> Any:
        size, choice = self._size, self.random.choice
        shape = [
            int(axis)
            if axis.strip().isdigit()
            else choice((0, 1, 2, 20))
            if self._is_odd()
            else size
            for axis in axes.split(",")
        ]
        is_real = dtype.startswith("float")
        columns = [self._numbers.permutation(shape[0]) % size for _ in range(math.prod(shape[1:]))]
        values = np.array(columns).T.reshape(shape) / (size if is_real else 1)
        if values.size and self._is_odd():
            values.flat[self.random.randrange(values.size)] = choice(
                _ODD_REAL if is_real else _ODD_WHOLE
            )
        with np.errstate(all="ignore"):
            return np.ascontiguousarray(values, dtype=dtype)


def _episode(seed: int, known: list[Signature], log: int) -> None:
    if not hasattr(ctypes.CDLL(None), "__asan_init"):  # which reserves terabytes of addresses
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for number in (signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE, signal.SIGBUS, signal.SIGPROF):
        signal.signal(number, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, _SECONDS)
    maker = _Maker(seed)
    for signature in maker.random.choices(known, k=_CALLS):
        with suppress(Exception):
            arguments, named = maker.arguments(signature)
            shown = [a.tolist() if isinstance(a, np.ndarray) else a for a in (*arguments, named)]
            os.ftruncate(log, 0)
            os.pwrite(log, f"{signature.name}{shown}".encode(), 0)
            maker.keep(signature.function(*arguments, **named))


def crashes(seeds: Iterable[int]) -> Iterator[str]:
    """The last call of each episode that crashed, whose function later episodes leave out.

    An episode that runs out of time or of memory is let off.
    """
    known, log = signatures(), os.memfd_create("last call")
    for seed in seeds:
        with tempfile.TemporaryFile("w+", errors="replace") as printed:
            if not (child := os.fork()):
                try:
                    os.dup2(printed.fileno(), 2)
                    _episode(seed, known, log)
                finally:
                    os._exit(0)
            code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            printed.seek(0)
            report = printed.read()
        if code not in (0, -signal.SIGPROF) and not _NO_MEMORY.search(report):
            call = os.pread(log, 600, 0).decode()
            known = [each for each in known if not call.startswith(f"{each.name}[")]
            yield f"seed {seed}, code {code}: {call}\n{report[:2000]}"
    os.close(log)


if __name__ == "__main__":
    episodes = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    sys.exit("\n".join(crashes(range(episodes))) or 0)
