"""What a study needs from its caller: a watch for each solve, and somewhere to report progress."""

from collections.abc import Callable
from dataclasses import dataclass

from tevg.solver.watch import DEFAULT_TIME_LIMIT, Watch


@dataclass(frozen=True)
class Runner:
    time_limit: float = DEFAULT_TIME_LIMIT
    cancelled: Callable[[], bool] = lambda: False
    progress: Callable[[int, int | None], None] = lambda done, total: None

    def watch(self) -> Watch:
        return Watch(self.time_limit, self.cancelled)
