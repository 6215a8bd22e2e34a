"""Runs tests against a core that is built with GCC's sanitizers, on Linux.

    .venv/bin/python -m scripts.sanitize address    # with the undefined-behaviour sanitizer
    .venv/bin/python -m scripts.sanitize thread

Further arguments go to pytest, in place of the usual tests. The first report ends the run.
With `arguments` in their place, the core's functions are fuzzed.
"""

from __future__ import annotations

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

_KINDS = {"address": ("address,undefined", "libasan.so"), "thread": ("thread", "libtsan.so")}
_USUAL_TESTS = [
    "tests/routing",
    "tests/adapters/travel/test_maps.py",
    "--ignore=tests/routing/crosscheck",
]
_SETTINGS = {
    # Python leaks at exit, and the fuzzer asks for more memory than there is.
    "ASAN_OPTIONS": "detect_leaks=0:allocator_may_return_null=1:max_allocation_size_mb=2000",
    "UBSAN_OPTIONS": "print_stacktrace=1",
    # HiGHS and NumPy are not instrumented, so their own locking cannot be seen.
    "TSAN_OPTIONS": "halt_on_error=1:ignore_noninstrumented_modules=1:allocator_may_return_null=1",
    "OPENBLAS_NUM_THREADS": "1",
}
# Loads the core by its path, as an editable install would otherwise find the usual one. Child
# processes do find that one, so they go without the sanitizer.
_LAUNCHER = """
import importlib.util, os, runpy, sys
del os.environ["LD_PRELOAD"]
spec = importlib.util.spec_from_file_location("routing._core", sys.argv.pop(1))
core = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(core)
import routing
routing._core = core
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""


def build(kind: str) -> Path:
    folder = ROOT / "build" / f"sanitize-{kind}"
    nanobind = _output(sys.executable, "-m", "nanobind", "--cmake_dir")
    settings = {
        "CMAKE_BUILD_TYPE": "None",
        "Python_EXECUTABLE": sys.executable,
        "nanobind_DIR": nanobind,
        "TOURWRIGHT_SANITIZE": _KINDS[kind][0],
    }
    defines = [f"-D{name}={value}" for name, value in settings.items()]
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    for arguments in (["-S", ROOT, "-B", folder, "-GNinja", *defines], ["--build", folder]):
        subprocess.run(["cmake", *map(str, arguments)], check=True, env=os.environ | {"PATH": path})
    return next(folder.glob("_core*.so"))


def run_tests(kind: str, core: Path, arguments: list[str]) -> int:
    # Python is not linked to either library, and the sanitizer must see exceptions being thrown.
    libraries = [_output("g++", f"-print-file-name={n}") for n in (_KINDS[kind][1], "libstdc++.so")]
    environment = _SETTINGS | dict(os.environ) | {"LD_PRELOAD": " ".join(libraries)}
    if arguments[:1] == ["arguments"]:
        module = ["scripts.fuzz.arguments", *arguments[1:]]
    else:
        options = ["-q", "--capture=sys", "--timeout=1800"]  # reports go straight to standard error
        module = ["pytest", *options, *(arguments or _USUAL_TESTS)]
    command = [sys.executable, "-c", _LAUNCHER, str(core), *module]
    return subprocess.call(command, cwd=ROOT, env=environment)


def _output(*command: str) -> str:
    return subprocess.check_output(command, text=True).strip()


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in _KINDS:
        sys.exit(__doc__)
    sys.exit(run_tests(sys.argv[1], build(sys.argv[1]), sys.argv[2:]))
