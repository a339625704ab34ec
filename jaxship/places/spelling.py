"""Names reduced to what tells places apart. The report's search does the same (`page/view/names.js`)."""

import re

from jaxship.errors import fold

PLAIN_WORDS = {"st": "saint", "ste": "sainte"} | dict.fromkeys(
    ["the", "of", "port", "pt", "harbour", "harbor", "terminal", "container", "al", "el"], ""
)
LEAST_LETTERS = 3


def name_key(name: str) -> str:
    """`Port of St. Petersburg` is `saintpetersburg`. `Port 1` stays whole, to differ from `Terminal 1`."""
    key = "".join(PLAIN_WORDS.get(word, word) for word in map(fold, re.split(r"[\s.,-]+", name)))
    return key if sum(map(str.isalpha, key)) >= LEAST_LETTERS else fold(name)


def part_keys(name: str) -> list[str]:
    """Of the whole, and of each name in it: `Mumbai-Jawaharlal Nehru (Nhava Sheva)` holds three."""
    parts = re.split(r"[()/,]", name)
    # A hyphen joins two names only if both are long, and not in Rostov-na-Donu.
    halves = [half for part in parts for half in part.split("-") if min(map(len, part.split("-"))) > 4]
    keys = [name_key(name), *(key for key in map(name_key, parts + halves) if len(key) >= LEAST_LETTERS)]
    return [key for key in dict.fromkeys(keys) if key]
