"""Environments with a spectrum of their own, and polarisation in several spectra."""

import re

import pandas as pd
import pytest

import radtorque
from radtorque.studies.planning.polarisation import PolarisationPlan
from radtorque.studies.planning.study import Study
from radtorque.studies.survey import columns
from studies import SMALL, bare_command, configure, run_command, run_study
from support.configuration import complete

MIXED = {
    "light": {"spectra": [1.2, 2]},
    "physics": {"gas_noise": True},
    "environments": {"near": {"spectrum": 0.8}, "far": {}},
}
PAIRS = [("0.8um", "near"), ("1.2um", "far"), ("2um", "far")]


def test_an_environment_takes_its_own_spectrum_or_each_of_the_studys(tmp_path):
    (tmp_path / "lamp.txt").write_text("0.9 1\n1.4 1\n")
    environments = {"a": {"spectrum": "lamp.txt"}, "b": {"spectrum": "isrf"}}
    study = Study(complete({"environments": environments}, [tmp_path / "study.yaml"]))
    assert study.pairs == [("lamp", "a"), ("isrf", "b")]
    assert list(study.spectra) == list(study.spectra_in("a") + study.spectra_in("b"))
    assert PolarisationPlan(study).environments == ["a", "b"]
    assert Study(complete(MIXED)).pairs == PAIRS


@pytest.mark.parametrize(
    ("spectrum", "message"),
    [
        ("lamp.txt", "environments.near.spectrum: 'lamp.txt' is neither"),
        (-1, "environments.near.spectrum is -1.0. Give a number above 0"),
        ([1, 2], "environments.near.spectrum is .* Give"),
    ],
)
def test_a_bad_spectrum_is_refused(spectrum, message):
    with pytest.raises(radtorque.RadtorqueError, match=message):
        complete({"environments": {"near": {"spectrum": spectrum}}})


def test_maps_and_alignments_are_planned_for_those_pairs_alone(tmp_path):
    study = configure(tmp_path, SMALL, MIXED, {"outputs": ["maps", "alignment", "paper_figures"]})
    said = run_command(bare_command(tmp_path, study, "-n"))
    for pattern in (r"dynamics/[^/]+/([^/]+)/(\w+)/psi", r"alignment/[^/]+/([^/]+)/(\w+)\.nc"):
        assert sorted(set(re.findall(pattern, said))) == PAIRS


def test_the_survey_the_polarisation_and_polaris_tell_the_spectra_apart(tmp_path):
    sizes = {"exponent": -3.5, "smallest_um": 0.05, "largest_um": 0.1, "volume_cm3_per_H": 1e-27}
    changes = {
        "outputs": ["survey", "polarisation", "polaris_catalogues"],
        "scattering": {"resolution": 3},
        "ensemble": {"grains": 10},
        "alignment": {"accuracy": 0.2},
        "polarisation": {
            "sizes": sizes,
            "wavelengths_um": [1, 2],
            "prescribed": {"perfect": "perfect"},
            "accuracy": 0.3,
            "radii_per_octave": 1,
            "largest_size_parameter": 1,
        },
    }
    run_study(tmp_path, configure(tmp_path, SMALL, MIXED, changes), "--cores=1")
    results = tmp_path / "results/small"
    survey = pd.read_csv(results / "sizes.csv")
    assert list(zip(survey["spectrum"], survey["environment"], strict=True)) == PAIRS
    assert len(columns.in_first_spectra(survey)) == 2

    spectra = {"near": "0.8um", "far.1.2um": "1.2um", "far.2um": "2um", "perfect": ""}
    dust = radtorque.load(results / "polarisation.nc")
    assert dust["spectrum"].to_series().to_dict() == spectra
    for name in ("spectrum.csv", "serkowski.csv"):
        table = pd.read_csv(results / name, keep_default_na=False)
        assert dict(zip(table["environment"], table["spectrum"], strict=True)) == spectra
    for name, (spectrum, environment) in zip(spectra, PAIRS, strict=False):
        aligned = radtorque.load(results / f"alignment/shape1_a0.2/{spectrum}/{environment}.nc")
        steady = dust["computed_R"].sel(environment=name).isel(time=-1).item()
        assert steady == pytest.approx(aligned["mean_steady_rayleigh_reduction"].item(), rel=1e-3)
    for suffix in ("dat", "cmd"):
        assert {path.stem for path in results.glob(f"polaris/shape1/*.{suffix}")} == set(spectra)
