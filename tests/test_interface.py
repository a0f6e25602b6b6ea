"""What release 1.0.0 offered still works. More may be offered, but nothing may go or change."""

import hashlib
import json
import math
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import interface
import radtorque
from support import configuration

DATA = Path(__file__).parent / "data"
RELEASED = json.loads((DATA / "interface" / "1.0.0.json").read_text())


def flattened(section, prefix=""):
    """A configuration as {"light.psi_deg": [70], ...}."""
    flat = {}
    for key, value in section.items():
        inner = flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {}
        flat |= inner or {prefix + key: value}
    return flat


def limit(facts, key, none):
    return none if facts.get(key) is None else facts[key]


@pytest.mark.parametrize("name", RELEASED["python"])
def test_python_names_and_arguments(name):
    then, now = RELEASED["python"][name], interface.python_name(name)
    assert name in radtorque.__all__
    assert set(then["members"]) <= set(now["members"])
    assert set(then["bases"]) <= set(now["bases"])
    by_place = [one for one in then["arguments"] if ", positional" in one]
    assert now["arguments"][: len(by_place)] == by_place
    assert set(then["arguments"]) <= set(now["arguments"])
    added = set(now["arguments"]) - set(then["arguments"])
    assert all(", default " in one or ", variadic" in one for one in added)


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_commands_and_flags(command):
    released, today = RELEASED["commands"][command], interface.commands()[command]
    assert released.keys() <= today.keys()
    for flag, then in released.items():
        now = today[flag]
        assert [now[key] for key in ("name", "nargs", "default")] == [
            then[key] for key in ("name", "nargs", "default")
        ], flag
        assert now["required"] <= then["required"], flag
        assert now["multiple"] >= then["multiple"], flag
        assert set(now["choices"] or ()) >= set(then["choices"] or ()), flag
        assert limit(now, "min", -math.inf) <= limit(then, "min", -math.inf), flag
        assert limit(now, "max", math.inf) >= limit(then, "max", math.inf), flag
    assert not [flag for flag in today.keys() - released.keys() if today[flag]["required"]]


def test_configuration_keys_accept_what_they_did():
    today = interface.keys(configuration.schema())
    assert RELEASED["keys"].keys() <= today.keys()
    for key, then in RELEASED["keys"].items():
        now = today[key]
        for choices in now.keys() & {"type", "enum"}:
            assert set(np.ravel(then[choices])) <= set(np.ravel(now[choices])), key
        for lower in ("minimum", "exclusiveMinimum"):
            assert limit(now, lower, -math.inf) <= limit(then, lower, -math.inf), key
        assert limit(now, "maximum", math.inf) >= limit(then, "maximum", math.inf), key


def test_configuration_defaults():
    """Stating every default of the release changes nothing."""
    assert flattened(configuration.complete(RELEASED["defaults"])) == flattened(
        configuration.complete({})
    )


def test_every_target_can_be_asked_for(tmp_path):
    study = configuration.merged(RELEASED["defaults"], interface.STUDY)
    done = interface.snakemake(tmp_path, study, "all", *RELEASED["targets"], "--dry-run")
    assert done.returncode == 0, (done.stdout + done.stderr)[-3000:]
    assert [target for target in RELEASED["targets"] if target not in done.stdout] == []


@pytest.mark.parametrize("name", RELEASED["files"])
def test_stored_results_open_whole(name):
    """Beside what the netCDF library itself finds in the release's own bytes."""
    assert hashlib.sha256((DATA / name).read_bytes()).hexdigest() == RELEASED["files"][name]
    loaded = radtorque.load(DATA / name)
    with netCDF4.Dataset(DATA / name) as stored:
        stored.set_auto_mask(False)
        for key, value in vars(stored).items():
            if key != "coordinates":
                np.testing.assert_array_equal(loaded.attrs[key], value, key)
        for key, variable in stored.variables.items():
            assert loaded[key].dims == variable.dimensions, key
            np.testing.assert_array_equal(loaded[key].values, variable[...], key)
            for label in vars(variable).keys() & {"units", "long_name"}:
                assert loaded[key].attrs[label] == variable.getncattr(label), key
