from snakemake.exceptions import WorkflowError

from planning import configuration, owners, scheduler
from planning.parameters import Parameters
from planning.paths import AVERAGES, BATCH, ENSEMBLE, MAP, PART, SCATTERING, SEED, TORQUES
from planning.paths import PAPER_FIGURES, SURVEY_FIGURES, Paths
from planning.resources import StudyNeeds
from planning.study import Study
from radtorque.errors import RadtorqueError

# As a module, we get our configuration from the other workflow, and its files are not ours.
IS_MAIN = WORKFLOW.parent in Path(workflow.main_snakefile).resolve().parents
FILES = [Path(name) for name in workflow.overwrite_configfiles or []] if IS_MAIN else []
try:
    study = Study(configuration.complete(config, FILES))
except RadtorqueError as error:
    raise WorkflowError(str(error)) from None

config = study.config
path = Paths(study)
settings = Parameters(study, path).of
needs = StudyNeeds(study)
CONDA = str(WORKFLOW.parent.joinpath("envs", "conda.yaml"))
NUMBER = r"-?\d+(\.\d+)?(e[-+]?\d+)?"

if workflow.is_main_process:
    owners.register()


onstart:
    scheduler.drop_default_rate_limit(workflow.scheduler)


report: "../report/workflow.rst"


wildcard_constraints:
    grain=r"[\w.+-]+",
    spectrum=r"[\w.+-]+",
    environment=r"[\w-]+",
    method="paper2|no_flips|flips",
    wavelength=NUMBER,
    psi=NUMBER,
