"""Output that cannot fail, so that printing never costs a result."""

import contextlib
import errno
import os
import sys
import unicodedata
from collections.abc import Iterator
from typing import Any, TextIO

from jaxship.errors import PLAIN_LETTERS, InputError

_PLAIN = {
    **PLAIN_LETTERS,
    **{odd.upper(): plain.title() for odd, plain in PLAIN_LETTERS.items() if odd != "ß"},
}
_PLAIN |= {"−": "-", "–": "-", "—": "-", "×": "x", "’": "'", "‘": "'"}


class Forgiving:
    """A text stream that spells plainly what its encoding lacks, and falls silent if it breaks."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.fault: OSError | None = None

    def write(self, text: str) -> int:
        with self._surviving():
            try:
                self._stream.write(text)
            except UnicodeEncodeError:
                self._stream.write("".join(_spelt(letter, self._stream.encoding) for letter in text))
        return len(text)

    def flush(self) -> None:
        with self._surviving():
            self._stream.flush()

    @contextlib.contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.fault = self.fault or error
            # Or Python would try again as it exits, and complain.
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # or click would write to it directly, if the encoding is ASCII
            raise AttributeError(name)
        return getattr(self._stream, name)


def _spelt(letter: str, encoding: str) -> str:
    bare = "".join(part for part in unicodedata.normalize("NFKD", letter) if not unicodedata.combining(part))
    for form in (letter, _PLAIN.get(bare, bare)):
        with contextlib.suppress(UnicodeEncodeError):
            form.encode(encoding)
            return form
    return "?"


@contextlib.contextmanager
def forgiving_output() -> Iterator[None]:
    """A reader that leaves early, as `head` does, is no fault. A full disk is, once the work is done."""
    out: Any = sys.stdout and Forgiving(sys.stdout)
    err: Any = sys.stderr and Forgiving(sys.stderr)
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        yield
    if out and out.fault and out.fault.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows's
        raise InputError(f"Cannot print: {out.fault.strerror}. The command's own files were written.")
