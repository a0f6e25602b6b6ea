"""What a solve may use."""

from collections.abc import Callable
from dataclasses import dataclass, field

from radtorque.scattering.store import Store


@dataclass(frozen=True)
class Resources:
    """What a solve may use. None of it changes the result."""

    threads: int = 1
    progress: bool = False
    store: Store = field(default_factory=Store)
    meanwhile: Callable[[], object] = lambda: None  # serial work, such as an import, to overlap
