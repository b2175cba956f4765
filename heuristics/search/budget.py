"""How much of the search's effort one epoch has, and how much of that is spent."""

import math

from heuristics.core.control import Control


class Budget:
    """It ends after `steps`, or with the control's time."""

    def __init__(self, control: Control, steps: int, expected_steps: int) -> None:
        self.control, self.steps = control, steps
        self.expected_steps = min(steps, expected_steps)
        self._first_step = control.iterations_done
        self._began, self._seconds = control.elapsed(), control.remaining()

    def steps_left(self) -> int:
        return max(0, self.steps - (self.control.iterations_done - self._first_step))

    def progress(self) -> float:
        """The share that is spent, from 0 to 1."""
        if self.control.should_stop() or not self.steps_left():
            return 1.0
        by_steps = 1 - self.steps_left() / self.steps
        by_time = (self.control.elapsed() - self._began) / self._seconds
        if self.control.iterations is not None:
            # The clock has no say in a run that keeps up with it, so that such a run repeats.
            by_time = 2 * by_time - 1
        return min(1.0, max(by_steps, by_time))


def next_budget(control: Control, usual_steps: int, seconds_a_step: float) -> Budget:
    """An epoch of `usual_steps`, or of all that is left if that is not much more."""
    affordable = control.remaining() * control.threads / seconds_a_step
    steps_left = math.inf
    if control.iterations is not None:
        steps_left = max(0, control.iterations - control.iterations_done)
        affordable = steps_left if steps_left < 4 * affordable else affordable
    if affordable > 3 * usual_steps:
        return Budget(control, usual_steps, usual_steps)
    return Budget(control, int(min(steps_left, 10 * usual_steps)), int(affordable))
