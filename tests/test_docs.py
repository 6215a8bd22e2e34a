"""The manual is true: its commands, scripts and job files run, and its lists are complete."""

import glob
import re
import runpy
import shlex
import shutil
import tomllib
from itertools import takewhile
from pathlib import Path

import pytest

from adapters.__main__ import main
from adapters.domain import solving
from adapters.runner.commands import COMMANDS
from adapters.runner.domains import DOMAINS
from routing.core.budget import Budget
from scripts.pictures import PICTURES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SECONDS = 1.0


def text_of(path):
    return path.read_text(encoding="utf-8")


def name_of(path):
    return path.name


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A folder with the examples and configs, in which no search takes long."""
    for folder in ("examples", "configs"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("plans"))
    monkeypatch.chdir(tmp_path)
    begin = Budget.__init__

    def begin_hurried(self, **settings):
        if settings.get("iterations") is None:
            settings["seconds"] = min(settings.get("seconds", SECONDS), SECONDS)
        begin(self, **settings)

    monkeypatch.setattr(Budget, "__init__", begin_hurried)
    for constant in ("DEFAULT_SECONDS", "_LEAST_CROSS_CHECK_SECONDS"):
        monkeypatch.setattr(solving, constant, SECONDS)


def commands_in(block):
    for line in block.replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        if words and words[0] in ("tourwright", "./tourwright"):
            own = takewhile(lambda word: word not in ("|", ">"), words[1:])
            yield [path for word in own for path in sorted(glob.glob(word)) or [word]]  # noqa: PTH207


def assert_same_optimum(shown, printed):
    """A run that is cut short of its proof has the optimum between its bound and its cost."""
    (total,) = re.findall(r"^  Total .*", shown, re.M)
    if not (bound := re.search(r"^  Lower bound .*", printed, re.M)):
        assert " ".join(total.split()) in " ".join(printed.split())
        return
    lines = bound[0], total, re.search(r"^  Total .*", printed, re.M)[0]
    figures = [float(re.search(r"\d[\d,.]*", line)[0].replace(",", "")) for line in lines]
    assert figures == sorted(figures)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
@pytest.mark.usefixtures("checkout")
def test_what_a_page_shows_works(page, capsys):
    names, printed = {}, ""
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text_of(page), re.M | re.S):
        if language == "python":
            exec(block, names)
        elif language == "toml":
            tomllib.loads(block)
        elif language == "text" and "\nOptimal: " in block:
            # An optimum is the same in every run, unlike the other figures of a summary.
            assert_same_optimum(block, printed)
        for command in commands_in(block) if language == "sh" else ():
            code = main(command)
            printed, errors = capsys.readouterr()
            assert code == 0, (command, printed, errors)


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=name_of)
@pytest.mark.usefixtures("checkout")
def test_an_example_runs(script, capsys, monkeypatch):
    monkeypatch.setattr("sys.argv", [script.name])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out


@pytest.mark.usefixtures("checkout")
def test_every_solving_command_has_a_job_that_works(capsys):
    jobs = sorted(Path("configs/jobs").glob("*.toml"))
    assert main(["run", *map(str, jobs), "--workers", "1"]) == 0, capsys.readouterr()
    assert DOMAINS.keys() <= {job.stem for job in jobs}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)#?([\w-]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_source_files_that_are_named_exist():
    """A page may leave out the first folders of a path."""
    folders = ("routing", "adapters", "tests", "scripts", "benchmarks", "examples")
    files = [path.as_posix() for folder in folders for path in (ROOT / folder).rglob("*.*")]
    named = set(re.findall(r"`([\w/]+\.(?:pyi?|cpp|h))`", "".join(map(text_of, PAGES))))
    assert {name for name in named if not any(f.endswith(f"/{name}") for f in files)} == set()


def test_the_pictures_that_are_shown_are_those_that_the_script_makes():
    shown = re.findall(r"images/([\w-]+)\.png", "".join(map(text_of, PAGES)))
    stored = [path.stem for path in (ROOT / "docs/images").iterdir()]
    assert set(shown) == set(stored) == set(PICTURES)


def test_the_readme_lists_every_page():
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if path not in text_of(PAGES[0])] == []


def test_every_command_and_option_is_in_the_manual():
    manual, page = "".join(map(text_of, PAGES)), text_of(ROOT / "docs/cli.md")
    assert [name for name in COMMANDS if not re.search(f"`{name}[ `]", page)] == []
    options = [each for command in COMMANDS.values() for each in command.options if each.in_cli]
    missing = {each.flag for each in options if not each.positional and each.flag not in manual}
    negated = {f"--no-{each.flag[2:]}": each.flag for each in options if each.negatable}
    assert missing - {flag for no_flag, flag in negated.items() if no_flag in manual} == set()
