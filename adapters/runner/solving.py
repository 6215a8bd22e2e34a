"""The commands that end in a plan: each domain's own, and `check`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from adapters.domain.job import Job
from adapters.domain.options import CommonOptions
from adapters.errors import InputError
from adapters.options import Option, declared, from_given
from adapters.runner.command import Command, Given, argument
from adapters.runner.console import Console
from adapters.runner.domains import AnyDomain
from adapters.runner.run import run_job
from adapters.travel.options import TravelOptions

_CHECK_HELP = """\
Cost and verify a plan made by anyone, and say how far it is from the best possible.

Give the rules that the plan should keep, such as --salesmen 3, as you would to solve FILE.
"""
_CHECK_OPTIONS = (
    argument(key="file", metavar="FILE", help="The input that the plan is for.", reads=True),
    argument(
        key="plan",
        metavar="PLAN",
        help="A JSON, CSV or Excel plan, a TSPLIB tour, or a list of ids.",
        reads=True,
    ),
    Option(key="as", metavar="COMMAND", help="The command that reads FILE; detected by default."),
)


def solve_command(domain: AnyDomain) -> Command:
    def solve(given: Given, console: Console) -> int:
        return run_job(*_read(domain, given["file"], given, console), console, None)

    file = argument(
        key="file",
        metavar="FILE..." if domain.takes_several else "FILE",
        help=domain.file_help,
        repeatable=domain.takes_several,
        reads=True,
    )
    options = [file, *_in_order(declared(domain.options))]
    return Command(name=domain.name, help=domain.help, options=options, run=solve)


def check_command(domains: Mapping[str, AnyDomain]) -> Command:
    """It offers the options of every domain, and accepts those of the one that reads the file."""
    offered: dict[str, Option] = {}
    for domain in domains.values():
        for each in declared(domain.options):
            if each.in_check:
                offered.setdefault(each.key, each)

    def read(domain: AnyDomain, given: Given, console: Console) -> tuple[Job, CommonOptions]:
        foreign = offered.keys() - {each.key for each in declared(domain.options)}
        for key in sorted(foreign & given.keys()):
            if given[key] != offered[key].default:
                problem = f"{offered[key].flag} is not an option of {domain.name}"
                raise InputError(problem, remedy="Leave it out.")
        file = given["file"]
        return _read(domain, [file] if domain.takes_several else file, given, console)

    def check(given: Given, console: Console) -> int:
        refusals = []
        for domain in _candidates(domains, given["file"], given.get("as")):
            try:
                job, options = read(domain, given, console)
            except InputError as refusal:
                refusals.append(refusal)
            else:
                return run_job(job, options, console, given["plan"])
        raise refusals[0]

    options = [*_CHECK_OPTIONS, *_in_order(offered.values())]
    return Command(name="check", help=_CHECK_HELP, options=options, run=check)


def _in_order(options: Iterable[Option]) -> list[Option]:
    """The sections that every domain has come last."""
    places = {each.section: place for place, each in enumerate(declared(CommonOptions))}
    return sorted(options, key=lambda each: places.get(each.section, -1))


def _read(
    domain: AnyDomain, source: str | list[str], given: Given, console: Console
) -> tuple[Job, CommonOptions]:
    options = from_given(domain.options, given)
    if isinstance(options, TravelOptions):
        options = replace(options, announce=console.tell)
    return domain.read(source, options), options


def _candidates(domains: Mapping[str, AnyDomain], file: str, name: str | None) -> list[AnyDomain]:
    """The domains to read the file with, until one does not refuse it."""
    if name is None:
        first, *_ = every = domains.values()
        found = next((each for each in every if each.recognises and each.recognises(file)), None)
        return [found] if found else [first, *(each for each in every if each.is_second_guess)]
    if name not in domains:
        remedy = f"Choose one of {', '.join(domains)}."
        raise InputError(f'--as "{name}" names no command', remedy=remedy)
    return [domains[name]]
