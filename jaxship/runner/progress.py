"""How a run tells its caller where it stands."""

import logging


class Progress:
    """Override either method. Both are called in the thread that called `run`."""

    def note(self, message: str) -> None:
        """Something that the user should know."""
        logging.getLogger("jaxship").info(message)

    def update(self, done: float, total: int) -> None:
        """`done` of `total` seeds are finished, counting parts of those under way."""
