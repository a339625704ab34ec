"""What the gates are called."""

import re

from jaxship.errors import fold

# Each gate's full name, then its other names and spellings.
_NAMES = {
    "suez": "Suez Canal",
    "panama": "Panama Canal",
    "bosporus": "Bosporus; Bosphorus; Istanbul Strait; Turkish Straits; İstanbul Boğazı",
    "bab-el-mandeb": "Bab el-Mandeb; Bab el-Mandab; Mandeb; Mandab",
    "malacca": "Strait of Malacca; Melaka; Malaka",
    "malacca-south": "Strait of Malacca (south); South Malacca",
    "hormuz": "Strait of Hormuz; Ormuz; Hormoz",
    "good-hope": "Cape of Good Hope; Cape Agulhas; The Cape",
    "gibraltar": "Strait of Gibraltar",
    "dover": "Strait of Dover; Pas de Calais; English Channel",
    "oresund": "Øresund; Oeresund; The Sound",
    "kiel": "Kiel Canal; Nord-Ostsee-Kanal",
    "corinth": "Corinth Canal; Korinth",
    "alas": "Alas Strait",
    "taiwan": "Taiwan Strait; Formosa",
    "korea": "Korea Strait; Tsushima",
    "tsugaru": "Tsugaru Strait",
    "luzon": "Luzon Strait; Bashi Channel",
    "lombok": "Lombok Strait",
    "ombai": "Ombai Strait",
    "bohai": "Bohai Strait",
    "torres": "Torres Strait",
    "sunda": "Sunda Strait",
    "makassar": "Makassar Strait; Macassar; Makasar",
    "magellan": "Strait of Magellan; Magallanes",
    "yucatan": "Yucatán Channel",
    "windward": "Windward Passage",
    "mona": "Mona Passage",
    "balabac": "Balabac Strait",
    "bering": "Bering Strait",
    "mindoro": "Mindoro Strait",
    "kerch": "Kerch Strait",
}
_GENERIC = frozenset(
    [
        "the",
        "of",
        "de",
        "el",
        "al",
        "strait",
        "straits",
        "straight",
        "canal",
        "channel",
        "passage",
        "selat",
        "estrecho",
    ]
)


def gate_names(name: str) -> list[str]:
    """The full name first. A gate of the user's own has only the name that it was given."""
    return _NAMES.get(name, name).split("; ")


def _key(name: str) -> str:
    return "".join(word for word in map(fold, re.split(r"[\s_-]+", name)) if word not in _GENERIC)


_USUAL = {
    key(spelling): name for name in _NAMES for spelling in (name, *gate_names(name)) for key in (fold, _key)
}


def usual_gate_name(name: str) -> str:
    """`Straits of Hormuz` is `hormuz`. Any name but a standard gate's is only stripped."""
    return _USUAL.get(fold(name)) or _USUAL.get(_key(name)) or name.strip()
