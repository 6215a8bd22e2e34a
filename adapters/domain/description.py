"""How a domain describes itself. Its command and its Python functions follow from that."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, ParamSpec, Protocol, TypeVar, overload

from adapters.domain.job import Job
from adapters.domain.options import CommonOptions
from adapters.errors import PlanWarning
from adapters.io.intake import intake
from adapters.io.records import GivenPlan
from adapters.options import with_keywords

if TYPE_CHECKING:
    from adapters.plan import Plan

Input = TypeVar("Input", contravariant=True)
Keywords = ParamSpec("Keywords")
Own = TypeVar("Own", bound=CommonOptions)
#: For each sheet's name, its rows, the header first.
Workbook = Mapping[str, Sequence[Sequence[Any]]]

_ABOUT_PLAN = """\
A keyword means what its flag does on `tourwright {name}`, but `gap` is a fraction. `initial` is an
earlier plan to start from. Bad input raises `InputError`. When there is no plan that serves
everything, the result's `status` and `reason` say so."""

_ABOUT_CHECK = """\
Cost and verify the plan `given` for `source`, and bound how far it is from the best.

`given` is a path, a `Plan`, a DataFrame, a list of ids, a list of such lists, or a dict from each
vehicle to its list. It takes the keywords of `plan`, except those that only a fresh search needs,
such as `initial`. If the plan breaks a rule, the result's `reason` names the rule."""


class TextFile(NamedTuple):
    """The template of a domain that reads no table."""

    extension: str
    text: str


class PlanFunction(Protocol[Input, Keywords]):
    """A domain's `plan` as type checkers see it: with the fields of its options as keywords.

    A parameter before a `ParamSpec` is positional, so a second form lets `source` be named.
    """

    @overload
    def __call__(
        self, source: Input, /, *_: Keywords.args, **keywords: Keywords.kwargs
    ) -> Plan: ...
    @overload
    def __call__(self, *, source: Input, **keywords: Any) -> Plan: ...


class CheckFunction(Protocol[Input, Keywords]):
    """The same for a domain's `check`."""

    @overload
    def __call__(
        self, source: Input, given: GivenPlan, /, *_: Keywords.args, **keywords: Keywords.kwargs
    ) -> Plan: ...
    @overload
    def __call__(self, source: Input, *, given: GivenPlan, **keywords: Any) -> Plan: ...


@dataclass(frozen=True, kw_only=True)
class Domain(Generic[Input, Keywords, Own]):
    """`--help` imports every domain, so the functions here import the domain's code when called."""

    #: The command's name and help.
    name: str
    help: str
    #: The help of the argument FILE, and whether several files may be given, as a list.
    file_help: str
    takes_several: bool = False
    #: The class that declares the options. Typing it as a callable captures its keywords.
    options: Callable[Keywords, Own]
    #: Reads the input. It must be defined in the domain's `__init__`, beside `plan`.
    load: Callable[[Input, Own], Job]
    #: Whether `tourwright check` should take a file as this domain's input. Must not raise.
    recognises: Callable[[str], bool] | None = None
    #: Whether `check` tries it on a file that none recognises, and that the first domain refuses.
    is_second_guess: bool = False
    #: The files that are read along with a named one, which a job takes with it to a cluster.
    companions: Callable[[Path], Iterable[Path]] | None = None
    #: What its places are, as in "cash stops", if they are not for the public.
    private: str | None = None

    def template(self) -> Workbook | TextFile:
        """A filled-in input: `TEMPLATE` in the module `template` of the domain's package."""
        content: Workbook | TextFile = import_module(f"{self.load.__module__}.template").TEMPLATE
        return content

    def read(self, source: Input, options: Own) -> Job:
        """Read the input, or refuse it with every cause at once."""
        with intake() as found:
            job = self.load(source, options)
        job.ignored, job.input_types = list(found.ignored), found.types
        return job

    def plan_function(self, summary: str) -> PlanFunction[Input, Keywords]:
        """The domain's public `plan`, whose docstring begins with `summary`."""

        @with_keywords(self.options)
        def plan(source: Input, **keywords: Any) -> Plan:
            return self._call(source, keywords, lambda job, own: job.solve(own))

        about = _ABOUT_PLAN.format(name=self.name)
        return self._published(plan, f"{inspect.cleandoc(summary)}\n\n{about}")

    def check_function(self) -> CheckFunction[Input, Keywords]:
        """The domain's public `check`."""

        @with_keywords(self.options, for_check=True)
        def check(source: Input, given: GivenPlan, **keywords: Any) -> Plan:
            from adapters.domain import checking

            return self._call(source, keywords, lambda job, own: checking.check(job, given, own))

        return self._published(check, _ABOUT_CHECK)

    def _call(self, source: Input, keywords: Any, work: Callable[[Job, Own], Plan]) -> Plan:
        from adapters.domain.outcome import concluded
        from routing.crosscheck import one_process

        make_options: Callable[..., Own] = self.options
        options = make_options(**keywords)
        job = self.read(source, options)
        with one_process(options.cancel):
            plan = work(job, options)
        plan = concluded(job.with_export(plan), job.ignored, options)
        for text in plan.cautions:
            warnings.warn(text, PlanWarning, stacklevel=4)
        return replace(plan, input_types=job.input_types)

    def _published(self, function: Callable[..., Plan], docstring: str) -> Callable[..., Plan]:
        """Name a function as a member of the domain's package, so that it can be pickled."""
        function.__module__, function.__qualname__ = self.load.__module__, function.__name__
        function.__doc__ = docstring
        return function


def with_sheets(*names: str) -> Callable[[str], bool]:
    """Recognises a workbook or a folder that has all of these sheets."""

    def recognises(file: str) -> bool:
        from adapters.domain.multisheet import has_sheet

        return all(has_sheet(file, name) for name in names)

    return recognises
