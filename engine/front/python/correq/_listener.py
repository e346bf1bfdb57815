"""What Python does while the engine works: the bar, the callback and warnings."""

import sys
import warnings
from collections.abc import Callable
from types import FrameType
from typing import Any, NamedTuple, TypeAlias


class Progress(NamedTuple):
    """The solver's running estimates, None where it has none.

    The phase is "compiling", "loading", "solving" or "saving". The seconds are those spent solving.
    """

    phase: str
    iteration: int
    seconds: float
    violation: float | None
    objective: float | None
    bound: float | None


Callback: TypeAlias = Callable[[Progress], object]


def _levels_up_to_user() -> int:
    frame: FrameType | None = sys._getframe(1)
    levels = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, levels = frame.f_back, levels + 1
    return levels


class Listener:
    """Hears one call of the engine; see call.h. Leaving its `with` block raises what interrupted the call."""

    def __init__(self, progress: bool | None = False, callback: Callback | None = None) -> None:
        self.hears_every_step = callback is not None
        self.failure: BaseException | None = None
        self.stages: list[tuple[str, int, float]] = []
        self._callback = callback
        self._bar: Any = None
        self._insists = progress is True
        self._wants_bar = progress if progress is not None else callback is None and _is_watched()

    def __enter__(self) -> "Listener":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()
        if self.failure is not None and exception[0] is None:
            raise self.failure

    def keep(self, result: object) -> None:
        """Lets whoever catches the interruption have the work done so far."""
        if self.failure is not None:
            vars(self.failure)["result"] = result

    def notice(self, message: str) -> None:
        warnings.warn(message, stacklevel=_levels_up_to_user())

    def progress(self, outlook: str, *fields: Any) -> bool:
        progress = Progress(*fields)
        if self._wants_bar:
            self._draw(progress, outlook)
        return self._callback is not None and bool(self._callback(progress))

    def _draw(self, progress: Progress, outlook: str) -> None:
        if self._bar is None:
            self._bar = _new_bar(progress.phase, self._insists)
        self._bar.set_description_str(progress.phase, refresh=False)
        if progress.violation is not None:
            figures = f"violation {progress.violation:.2e}"
            if progress.objective is not None and progress.bound is not None:
                figures += f", objective {progress.objective:.7g}, bound {progress.bound:.7g}"
            self._bar.set_postfix_str(f"{outlook}; {figures}" if outlook else figures, refresh=False)
        self._bar.update(progress.iteration - self._bar.n)


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _new_bar(phase: str, stays: bool) -> Any:
    # The text bar works in notebooks too, and needs no widgets there.
    from tqdm import tqdm

    return tqdm(desc=phase, leave=stays, miniters=0)
