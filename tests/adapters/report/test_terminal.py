import io
import re
import time
import zipfile
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.plan import CrossCheck, Skipped, Words
from adapters.report import progress, wording
from adapters.report.terminal import summary, warning_lines

BOX = [(0, 0), (3, 0), (3, 4), (0, 4)]
WEAK = "the gap is wide, and the lower bound may be the weak side"
UNPROVEN = f"Not proven close to the best possible: {WEAK}"


@given(st.floats(0, 1e6))
def test_a_gap_is_never_shown_smaller_than_it_is_nor_as_zero(gap):
    shown = Decimal(wording.percent(gap).rstrip("%").replace(",", ""))
    assert 0 <= shown - Decimal(str(gap)) * 100 <= Decimal("0.1")
    assert shown > 0


@pytest.mark.parametrize(
    ("options", "claim"),
    [
        ({"status": "optimal", "lower_bound": 14}, "Optimal"),
        ({"lower_bound": 14 - 1e-12}, "At most 0.01% above"),
        ({"lower_bound": 14}, "At most 0.01% above"),
        ({"lower_bound": 13.9}, "At most 0.72% above"),
        ({"lower_bound": -15, "cost": -14.5}, "At most 0.500 km above"),
        ({}, "is not known"),
        ({"status": "optimal", "cross_check": CrossCheck("contradiction", 9)}, "Not to be relied"),
        ({"status": "unknown", "routes": [], "cost": None}, "one may exist"),
        ({"status": "infeasible", "routes": [], "cost": None}, "proven that none exists"),
    ],
)
def test_the_claim_is_no_stronger_than_the_status(make_plan, options, claim):
    text = summary(make_plan(BOX, **options))
    assert claim in text.splitlines()[1]
    assert ("optimal" in text.lower()) == (claim == "Optimal")


@pytest.mark.parametrize(
    ("cost", "bound", "claim"),
    [
        (125, 100, "At most 25.0% above the best possible"),
        (126, 100, f"At most 26.0% above the best possible: {WEAK}"),
        (200, 100, f"At most 100.0% above the best possible: {WEAK}"),
        (-100, -150, f"At most 50 km above the best possible: {WEAK}"),
        *[(5105, bound, UNPROVEN) for bound in (2552, 100, 1e-300, 0, -1)],
        (0, -1, UNPROVEN),
        (-1, -100, UNPROVEN),
        (14, None, "A valid plan; how far it is from the best possible is not known"),
    ],
)
def test_a_wide_gap_may_be_the_bounds_fault(make_plan, cost, bound, claim):
    assert wording.verdict(make_plan(BOX, cost=cost, lower_bound=bound, resolution=1)) == claim


@pytest.mark.parametrize(
    ("cost", "best", "claim"),
    [
        (150, 101, "At most 50.0% above the best possible"),
        (5105, 101, "Far from the best possible: a much better plan was found"),
        (5105, 5000, UNPROVEN),
        (105, 200, "At most 5.00% above the best possible"),
    ],
)
def test_a_better_plan_can_clear_the_bound(make_plan, cost, best, claim):
    plan = make_plan(BOX, cost=cost, lower_bound=100, extra={"best_cost": best})
    assert wording.verdict(plan) == claim


def test_no_output_leads_with_a_vast_gap(make_plan, tmp_path):
    plan = make_plan(BOX, cost=5105, lower_bound=100)
    plan.write(tmp_path / "plan.html")
    plan.write(tmp_path / "plan.xlsx")
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as book:
        cells = "".join(book.read(name).decode() for name in book.namelist() if ".xml" in name)
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    for text in (str(plan), plan._repr_html_(), page, cells, plan.to_dict()["claim"]):
        assert UNPROVEN in text
        assert "5,005" not in text
    assert (plan.to_dict()["gap"], plan.to_dict()["lower_bound"]) == (50.05, 100)
    assert (wording.short_gap(50.05), wording.short_gap(0.5)) == ("wide", "50.0%")


@pytest.mark.parametrize(
    ("bound", "ending"),
    [
        (100, "bound 100, gap at most 50.0%, the bound may be weak"),
        (3, "bound 3, the bound may be weak"),
        (0, "bound 0, the bound may be weak"),
        (None, "best 150"),
    ],
)
def test_progress_is_as_careful_with_a_wide_gap(bound, ending):
    bar = progress.ProgressBar(time_limit=None, unit=None)
    bar(1, 150, bound)
    assert bar._status().endswith(ending)


def test_the_bound_and_the_saving_are_rounded_down(make_plan):
    text = summary(make_plan(BOX, lower_bound=13.9999, given_cost=18.0))
    assert "13.999 km; no plan can do better" in text
    assert "4.000 km (22.2%) against the file's own order (18.000 km)" in text
    assert "S0 > S1 > S2 > S3 > S0" in text


def test_whole_costs_are_shown_exactly(make_plan):
    plan = make_plan(BOX, cost=2**60 + 1, resolution=1, unit=None)
    assert "1,152,921,504,606,846,977\n" in summary(plan)


@pytest.mark.parametrize(
    ("tours", "depots", "size"),
    [
        ([[0, 1, 2, 3, 0]], False, "4 stops"),
        ([[0, 1, 2, 1, 0]], False, "3 stops"),
        ([[0, 1, 0]], True, "1 stop"),
        ([[0, 1, 0], [0, 2, 3, 0]], False, "3 stops, 2 routes"),
        ([[0, 1, 3], [0, 2, 3]], False, "2 stops, 2 routes"),
        ([[0, 1], [2, 3]], True, "2 stops, 2 routes"),
    ],
)
def test_depots_are_not_counted_as_stops(make_plan, tours, depots, size):
    assert wording.size(make_plan(BOX, tours, words=Words(depots=depots))) == size


def test_a_domain_speaks_in_its_own_words(make_plan):
    words = Words("hole", "holes", "tool", "tools", "travel")
    plan = make_plan(BOX, [[0, 1, 0], [0, 2, 3, 0]], words=words, facts=[("Bits", "2")], unit="mm")
    text = re.sub(" +", " ", summary(plan))
    for line in ("3 holes, 2 tools", "Total travel 18.000 mm", "Tool 1 6.000 mm, 1 hole", "Bits 2"):
        assert line in text
    fair = re.sub(" +", " ", summary(replace(plan, objective="longest-route", cost=12.0)))
    assert "Longest route 12.000 mm\n All together 18.000 mm" in fair


def test_no_text_can_steer_the_terminal(hostile_plan):
    lines = [*summary(hostile_plan).split("\n"), *warning_lines(hostile_plan)]
    assert all(line.isprintable() for line in lines)
    assert "Warning: [bold red]x[/]" in lines
    assert r"Warning: \x1b]0;title\x07\x1b[2J\x00\x9b" in lines


def test_a_flood_of_skipped_rows_is_cut_short(make_plan):
    lines = warning_lines(make_plan(BOX, skipped=[Skipped(n, f"no {n}") for n in range(2, 502)]))
    assert lines[0] == "Skipped: Row 2: no 2"
    assert len(lines) == 11
    assert "490 more" in lines[-1]


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("kind", [Terminal, io.StringIO])
def test_progress_shows_cost_and_bound_closing_in(kind, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr(progress, "_LOG_EVERY", 0.01)
    monkeypatch.setattr(progress, "_QUIET_FOR", 0)
    monkeypatch.setattr("sys.stderr", stream := kind())
    with progress.ProgressBar(time_limit=60, unit="km") as bar:
        bar(1, None, -float("inf"))
        bar(2, 101.5, 99.9999)
        while "gap" not in stream.getvalue():
            time.sleep(0.01)
    assert "of 60 s, best 101.50 km, bound 99.99, gap at most 1.51%" in stream.getvalue()
    assert ("\x1b" in stream.getvalue()) == (kind is Terminal)


def test_progress_never_reads_as_more_than_its_limit():
    bar = progress.ProgressBar(time_limit=10, unit=None)
    bar(11, 5, None)
    assert re.fullmatch(r"\d+ s, best 5", bar._status())


def test_a_quick_run_shows_no_progress(monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_FOR", 600)
    monkeypatch.setattr("sys.stderr", stream := Terminal())
    with progress.ProgressBar(time_limit=None, unit=None) as bar:
        bar(0.1, 5, 4)
    assert not stream.getvalue()
