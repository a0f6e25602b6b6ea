"""The error and the notices that are meant for users."""

import logging

log = logging.getLogger("radtorque")


class RadtorqueError(Exception):
    """A problem that the user can cure. The message names the cause and the cure.

    Examples
    --------
    >>> import radtorque
    >>> try:
    ...     radtorque.compute_torques("shape1", "silicate", -0.1, wavelength_um=1.2)
    ... except radtorque.RadtorqueError as error:
    ...     print(error)
    The radius is -0.1. Give a positive number of µm.
    """
