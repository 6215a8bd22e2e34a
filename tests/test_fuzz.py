"""A short, seeded run of the fuzzer. `python -m scripts.fuzz` makes a long one."""

from itertools import islice

import pytest

from scripts.fuzz import extremes
from scripts.fuzz.campaign import attempt, trials
from scripts.fuzz.targets import Target, targets

TARGETS = targets()


@pytest.mark.parametrize("name", TARGETS)
def test_a_changed_file_is_read_or_refused(name):
    target = TARGETS[name]
    sound = [attempt(target, files).error for files in target.seeds]
    assert sum(error is not None for error in sound) <= len(sound) // 3, sound
    for trial in islice(trials(target, seed=0), 80):
        assert not trial.is_fault, (trial.site, trial.error, trial.files)


@pytest.mark.parametrize("name", extremes.tables(TARGETS))
def test_the_smallest_and_largest_numbers_are_solved_or_refused(name):
    tried = list(extremes.trials(TARGETS[name], ("1e-320", "1e15")))
    assert tried
    assert [(where, trial.site) for where, trial in tried if trial.is_fault] == []


def test_the_fuzzer_finds_a_planted_fault():
    careless = Target(
        [{"input": b"12"}], lambda folder: int((folder / "input").read_bytes()) and None
    )
    assert any(trial.is_fault for trial in islice(trials(careless, seed=0), 20))
