"""The error and the notices that are meant for users."""

import logging

log = logging.getLogger("radtorque")


class RadtorqueError(Exception):
    """A problem that the user can cure. The message names the cause and the cure."""
