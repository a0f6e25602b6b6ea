"""The checked configuration, and the few helpers that all rules share."""

from dataclasses import asdict

from radtorque.dynamics.settings import METHODS, Stepping
from radtorque.errors import RadtorqueError
from radtorque.planning import costs
from radtorque.planning.names import NUMBER
from radtorque.planning.study import Study, pick
from support import session, sources
from support.resources import Needs

try:
    session.show_notices(workflow)
    config = session.checked_configuration(workflow, config)
    study = Study(config)
    BACKEND = config["scattering"]["backend"]
    if BACKEND == "builtin":
        study.check_solves()
    if BACKEND == "ddscat":
        from radtorque.planning.ddscat import DdscatPlan

        ddscat = DdscatPlan(study)
except RadtorqueError as error:
    raise WorkflowError(str(error)) from None
session.safeguard(workflow)


pathvars:
    results=f"results/{config['study']}",
    logs="<results>/logs",
    benchmarks="<results>/benchmarks",


wildcard_constraints:
    grain=r"[\w.+-]+",
    spectrum=r"[\w.+-]+",
    environment=r"[\w-]+",
    method="|".join(METHODS),
    wavelength=NUMBER,
    psi=NUMBER,


report: "../report/workflow.rst"


onsuccess:
    print(f"The results are in {Path('results', config['study']).absolute()}", file=sys.stderr)


CONDA = str(WORKFLOW.parent.joinpath("envs", "conda.yaml"))
CASE = "<results>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}"
SMALL = Needs(costs.Cost())

# For each name that `outputs` may list, a function that gives its files. Each rule file adds its own.
TARGETS = {
    "torques": lambda: expand(
        "<results>/torques/{grain}/{spectrum}.nc", grain=study.grains, spectrum=study.spectra
    )
}


def code(script):
    """A param that reruns a rule when its script, or code that the script imports, is edited."""
    return lambda _: sources.code_checksum(sources.SCRIPTS / script)


def unrecorded(value):
    """A param whose change reruns nothing: a constant, or a function of the wildcards.

    Snakemake keeps no record of a param whose function takes `output`.
    """
    return lambda wildcards, output: value(wildcards) if callable(value) else value


def physical_content(wildcards):
    """What a job's grain and light are, wherever their files lie."""
    return {**study.grain_content(wildcards["grain"]), "light": study.light_checksum(wildcards["spectrum"])}


def figures(*names):
    """A rule's outputs: each of these figures as PDF and PNG, with its caption in report/."""
    outputs = {}
    for name in names:
        pdf, png = f"<results>/figures/{name}.pdf", f"<results>/figures/{name}.png"
        shown = report(png, caption=f"../report/{name}.rst", category="Figures", labels={"figure": name})
        outputs[name] = [pdf, shown]
    return outputs
