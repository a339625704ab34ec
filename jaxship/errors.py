"""The error users see, and help for misspelt names."""

import contextlib
import difflib
import numbers
import re
import types
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self

from jaxship.flags import in_callers_words

_LONGEST_MESSAGE = 4_000
_KEPT_OF_MESSAGE = 400


class InputError(ValueError):
    """Something the user can mend. The message names the cause and the remedy."""

    field: Mapping[str, Any] = types.MappingProxyType({})
    """For a form, as far as they are known: the `shock` and `key` at fault, the `problem` and a `limit`."""

    def about(self, **field: Any) -> Self:
        self.field = {**self.field, **field}
        return self

    def __str__(self) -> str:
        """Messages quote what they refuse, which may be a whole file."""
        message = super().__str__()
        if len(message) > _LONGEST_MESSAGE:
            message = f"{message[:_KEPT_OF_MESSAGE]} ... {message[-_KEPT_OF_MESSAGE:]}"
        return in_callers_words(message)


@contextlib.contextmanager
def located(place: str, **field: Any) -> Iterator[None]:
    """Put `place` in front of any `InputError`."""
    try:
        yield
    except InputError as error:
        known = {"problem": str(error), **error.field, **field}
        raise InputError(f"{place}: {error}" if place else str(error)).about(**known) from None


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        problem = f"must be a whole number from {least} to {most:,}"
        raise InputError(f"{name} {problem}, not {value!r}.").about(key=name, problem=problem)
    return int(value)


PLAIN_LETTERS = dict(zip("øłđðıħæœþßς", [*"olddih", "ae", "oe", "th", "ss", "σ"], strict=True))
"""For the letters from which Unicode takes no accent."""

_PLAIN = str.maketrans(PLAIN_LETTERS)


def fold(name: str) -> str:
    """A name without case, accents, spaces or punctuation: `Bab el-Mandeb` is `babelmandeb`."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold().translate(_PLAIN))


def did_you_mean(name: str, choices: Iterable[str], cutoff: float = 0.5) -> str:
    """A sentence listing the nearest choices, with a leading space; empty if none is near."""
    spelt = {fold(choice): choice for choice in choices}
    longer = [key for key in spelt if len(name) > 3 and key.startswith(fold(name))]
    near = list(dict.fromkeys(longer + difflib.get_close_matches(fold(name), spelt, cutoff=cutoff)))[:3]
    return f" Did you mean {' or '.join(spelt[key] for key in near)}?" if near else ""
