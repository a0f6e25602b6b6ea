"""Which grains the survey's figures show, and the words that say so."""

from radtorque.studies.planning.study import Study


def largest_grain(study: Study) -> str:
    """The first of the largest grains."""
    return max(study.grains, key=lambda name: study.grains[name]["radius_um"])


def shown_grains(study: Study) -> list[str]:
    """Every grain or, if there are more than `survey.atlas_rows`, the largest; in their order."""
    by_size = sorted(study.grains, key=lambda name: -study.grains[name]["radius_um"])
    kept = set(by_size[: study.config["survey"]["atlas_rows"]])
    return [name for name in study.grains if name in kept]


def shown_light(study: Study) -> dict[str, str]:
    """The last environment and its first spectrum."""
    environment = list(study.config["environments"])[-1]
    return {"spectrum": study.spectra_in(environment)[0], "environment": environment}


def title(study: Study) -> str:
    """What the atlas shows, and how to see the rest."""
    shown, total = len(shown_grains(study)), len(study.grains)
    where = "Spectrum: {spectrum}. Environment: {environment}.".format(**shown_light(study))
    if shown == total:
        return f"Every grain of the study. {where}"
    return f"The {shown} largest of {total} grains; survey.atlas_rows sets how many. {where}"
