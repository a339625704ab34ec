"""The words beside the progress bar."""

_LEAST_SECONDS = 5
_MOST_UNEVEN = 1.5


class Clock:
    """Names the stage. It gives the time left only while the pace has been even for some seconds."""

    def __init__(self) -> None:
        self._doing, self._steady = "starting", False
        self._steps: list[tuple[float, float]] = []
        """(time, seeds done) at each advance since the stage became steady."""

    def begin(self, doing: str, steady: bool) -> None:
        if (doing, steady) != (self._doing, self._steady):
            self._doing, self._steady, self._steps = doing, steady, []

    def describe(self, done: float, total: int, now: float) -> str:
        if self._steps and done < self._steps[-1][1]:
            self._steps = []  # the next run of a study
        if self._steady and (not self._steps or done > self._steps[-1][1]):
            self._steps.append((now, done))
        text = f"{done / total:.0%} of {total} replicate{'s' * (total > 1)}, {self._doing}"
        if (pace := self._even_pace(now)) is None:
            return text
        minutes, seconds = divmod(round((total - done) * pace), 60)
        return f"{text}, about {minutes}:{seconds:02d} left"

    def _even_pace(self, now: float) -> float | None:
        """Seconds a seed over the later steps, if their two halves agree and the next is not overdue."""
        steps = self._steps[len(self._steps) // 2 :]
        if len(steps) < 5 or steps[-1][0] - steps[0][0] < _LEAST_SECONDS:
            return None
        first, middle, last = steps[0], steps[len(steps) // 2], steps[-1]
        early, late, whole = (
            (end[0] - start[0]) / (end[1] - start[1])
            for start, end in ((first, middle), (middle, last), (first, last))
        )
        overdue = now - last[0] > (last[0] - first[0]) / 2
        return None if overdue or max(early, late) > _MOST_UNEVEN * min(early, late) else whole
