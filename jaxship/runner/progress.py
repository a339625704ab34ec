"""How a run tells its caller where it stands."""

import logging


class Progress:
    """Override any method. All are called in the thread that called `run`."""

    def note(self, message: str) -> None:
        """Something that the user should know."""
        logging.getLogger("jaxship").info(message)

    def update(self, done: float, total: int) -> None:
        """`done` of `total` seeds are finished, counting parts of those under way."""

    def stage(self, doing: str, steady: bool = False) -> None:
        """What the run is doing. Only when it is `steady` does its pace say how long it will take."""
