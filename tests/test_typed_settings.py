"""Settings mean what was typed, in a study's file and after --config."""

from pathlib import Path

import pytest
from snakemake.cli import parse_config

from radtorque import RadtorqueError
from radtorque.io.inputs.distributions import load_share, load_sizes
from studies import bare_command, run_command
from support import configuration

FILES = Path(__file__).parent / "data" / "inputs"


def from_file(folder, text):
    (path := folder / "mine.yaml").write_text(text)
    return configuration.complete(configuration.read(path), [path])


def from_words(*words):
    return configuration.complete(configuration.from_command_line(parse_config(words), words))


@pytest.mark.parametrize(
    "name", ["007", "1.10", "1e5", "0x1F", "1_000", "2024-01-05", "no", "True"]
)
def test_a_name_stays_as_it_was_typed(tmp_path, name):
    assert from_file(tmp_path, f"study: {name}")["study"] == name
    assert from_words(f"study={name}")["study"] == name


def test_so_do_keys_and_paths(tmp_path):
    (tmp_path / "010").write_text("")
    config = from_file(tmp_path, "environments: {007: {}, off: {}}\ngrains: {shapes: [010]}")
    assert [*config["environments"]] == ["007", "off"]
    assert config["grains"]["shapes"] == [str(tmp_path / "010")]


def test_switches_numbers_and_null_at_any_depth():
    config = from_words(
        "environments={dark: {h2_torque: False, gas_drag: yes, gas_density_cm3: 1e4}}",
        "scattering={resolution: null, order: ~, ddscat: {beta_nodes: 5}}",
        "seed=12345678901234567891",
    )
    dark = {"h2_torque": False, "gas_drag": True, "gas_density_cm3": 1e4}
    assert config["environments"] == {"dark": dark}
    assert config["scattering"]["resolution"] is config["scattering"]["order"] is None
    assert config["scattering"]["ddscat"]["beta_nodes"] == 5
    assert config["seed"] == 12345678901234567891
    with pytest.raises(RadtorqueError, match="Give true or false"):
        from_words("physics={gas_drag: maybe}")


def test_a_study_may_state_its_tables(tmp_path):
    (tmp_path / "t.txt").write_text("0.2 20\n0.4 200\n")
    stated = "sizes: {file: t.txt, unit: nm, columns: [number, diameter], quantity: dn/dlna}"
    shares = "prescribed: {mine: {file: t.txt, unit: nm, columns: share radius}}"
    section = from_file(tmp_path, f"polarisation: {{{stated}, {shares}}}")["polarisation"]
    assert load_sizes(section["sizes"]).radii_um == pytest.approx([0.01, 0.1])
    assert load_share(section["prescribed"]["mine"])(0.2) == pytest.approx(0.4)
    for sizes, message in (
        ("{unit: nm}", "Give the key"),
        ("{file: t.txt, exponent: -3}", "one of file, unit"),
    ):
        with pytest.raises(RadtorqueError, match=message):
            from_file(tmp_path, f"polarisation: {{sizes: {sizes}}}")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("study_named_007.yaml", []),
        ("study.yaml", ["--config", "study=007", "polarisation={compare_with_astrodust: true}"]),
    ],
)
def test_snakemake_plans_the_samples(tmp_path, name, words):
    said = run_command(bare_command(tmp_path, "-n", f"--configfile={FILES / name}", *words))
    assert "results/007/spectrum.csv" in said
