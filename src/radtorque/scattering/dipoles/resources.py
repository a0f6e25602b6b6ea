"""What a solve may use."""

from collections.abc import Callable
from dataclasses import dataclass, field

from radtorque.scattering.dipoles.checkpoints import Checkpoints


@dataclass(frozen=True)
class Resources:
    """What a solve may use. None of it changes the result."""

    threads: int = 1
    progress: bool = False
    checkpoints: Checkpoints = field(default_factory=Checkpoints)
    meanwhile: Callable[[], object] = lambda: None  # serial work, such as an import, to overlap
