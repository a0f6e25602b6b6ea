"""Results keep their variables and their numbers. See recorded.py."""

import json

import pytest

import recorded

RECORD = json.loads((recorded.DATA / "recorded.json").read_text())
# Rounding decides these, or the path of a random grain does.
UNSTABLE = ("checksum", "elements", "_error", "basin", "border", "coarser")
RANDOM = ("ensemble", "atlas")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return recorded.by_python() | recorded.by_study(tmp_path_factory.mktemp("study"))


@pytest.mark.parametrize("name", RECORD)
def test_a_result_is_as_recorded(results, name):
    found = recorded.digest(results[name])
    for variable, (dimensions, *numbers) in RECORD[name].items():
        assert found[variable][0] == dimensions, variable
        if not any(word in variable + name for word in UNSTABLE + RANDOM) and numbers:
            margin = 2e-3 * numbers[0] + 1e-6 * (numbers[0] > 1e-15)
            assert found[variable][1:] == pytest.approx(numbers, abs=margin), variable
