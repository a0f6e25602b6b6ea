"""The settings of an ensemble."""

from radtorque.alignment.settings import Ensemble

__all__ = ["Ensemble"]
