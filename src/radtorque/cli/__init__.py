"""The `radtorque` command. Each subcommand imports only what it runs."""

import atexit
import gc
import logging
import os
import sys

import click

from radtorque import __version__
from radtorque.cli import dynamics, inputs, polarisation, torques
from radtorque.errors import RadtorqueError, log

_MODULES = (inputs, torques, dynamics, polarisation)


@click.group(
    commands=[command for module in _MODULES for command in module.COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(__version__)
def radtorque() -> None:
    """Radiative torques on interstellar grains, and the alignment that follows.

    \b
    radtorque torques --shape shape1 --material silicate --radius 0.2 --wavelength 1.2 -o q.nc
    radtorque map q.nc --psi 70 -o map.nc --figure map.png
    """


def main() -> None:
    """Run a command, and turn a user's mistake into one message."""
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):  # --threads alone sets the threads
        os.environ[variable] = "1"
    logging.basicConfig(format="%(message)s")
    log.setLevel(logging.INFO)
    # The libraries make many objects that live to the end. Scanning them costs a third of a second.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        radtorque()
    except RadtorqueError as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: the machine ran out of memory. Lower the resolution or the threads.")
