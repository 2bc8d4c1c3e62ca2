"""Timing by turns, so that a busy machine slows both sides of a ratio alike."""

import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One line of the speed table.

    Attributes:
        work: What was done.
        against: Who else did it.
        ours: Seconds that epilib took.
        theirs: Seconds that the other took.
        target: The least ``theirs / ours`` that meets the target: 5 for "5 times faster".
        check: What was checked on both sides, and what was found.
        correct: Whether that check passed. A fast wrong answer is a miss.
    """

    work: str
    against: str
    ours: float
    theirs: float
    target: float
    check: str = ""
    correct: bool = True

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours

    @property
    def met(self) -> bool:
        return self.correct and self.ratio >= self.target


def interleave(
    jobs: Mapping[str, Callable[[int], object]],
    rounds: int,
    *,
    warm_up: bool = True,
    clock: Callable[[], float] = time.perf_counter,
) -> dict[str, float]:
    """The median seconds of each job. They take turns, and each is told the round's number."""
    seconds: dict[str, list[float]] = {name: [] for name in jobs}
    for number in range(rounds + warm_up):
        # Whoever goes second finds the caches as the first left them, so the order alternates.
        for name in reversed(list(jobs)) if number % 2 else jobs:
            began = clock()
            jobs[name](number)
            seconds[name].append(clock() - began)
    return {name: statistics.median(taken[warm_up:]) for name, taken in seconds.items()}
