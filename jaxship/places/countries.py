"""Countries by their ISO codes and English names."""

import functools
import gettext
from collections.abc import Iterable

import pycountry

from jaxship.errors import InputError, did_you_mean, fold

_EVERYDAY = {
    "ARE": "UAE; Emirates",
    "BRN": "Brunei",
    "CIV": "Ivory Coast",
    "COD": "DR Congo; DRC; Democratic Republic of the Congo",
    "CPV": "Cape Verde",
    "GBR": "UK; Britain; Great Britain",
    "KOR": "Korea",
    "MAC": "Macau",
    "MMR": "Burma",
    "NLD": "Holland; The Netherlands",
    "RUS": "Russia",
    "TLS": "East Timor",
    "TUR": "Turkey",
}
# Territories with codes of their own, which records often count as part of these countries.
_TERRITORIES = {
    "CHN": "HKG MAC",
    "DNK": "FRO GRL",
    "FRA": "GLP GUF MTQ MYT NCL PYF REU",
    "GBR": "GGY GIB IMN JEY",
    "NLD": "ABW BES CUW SXM",
    "USA": "ASM GUM MNP PRI VIR",
}
_LANGUAGES = "da de el es fi fr id it ja ko nb nl pl pt pt_BR ru sv tr zh_CN zh_TW"


@functools.cache
def _spellings() -> dict[str, str]:
    fields = ("alpha_2", "alpha_3", "official_name", "common_name", "name")
    codes = {
        spelling: country.alpha_3
        for country in pycountry.countries
        for field, spelling in dict(country).items()
        if field in fields
    }
    return codes | {spelling: code for code, names in _EVERYDAY.items() for spelling in names.split("; ")}


@functools.cache
def _codes() -> dict[str, str]:
    return {fold(spelling): code for spelling, code in _spellings().items()}


def iso3_of(country: str) -> str:
    """From a code or an English name; empty if unknown."""
    return _codes().get(fold(country), "")


def lies_in(iso3: str, country: str) -> bool:
    return iso3 == country or iso3 in _TERRITORIES.get(country, "").split()


def iso3_in_any_language(country: str) -> str:
    return iso3_of(country) or (country and _translations().get(fold(country), ""))


@functools.cache
def _translations() -> dict[str, str]:
    codes: dict[str, str] = {}
    for language in _LANGUAGES.split():
        translate = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True).gettext
        codes |= {
            fold(translate(spelling)): code for spelling, code in _spellings().items() if len(spelling) > 3
        }
    return codes


def find_country(name: str, own_codes: Iterable[str] = ()) -> str:
    """Its ISO3 code. A world may have codes of its own."""
    code = iso3_of(name) or {fold(code): code for code in own_codes if code}.get(fold(name))
    if not code:
        hint = did_you_mean(name, _spellings(), cutoff=0.6)
        raise InputError(f"there is no country {name!r}.{hint} An ISO3 code such as NLD always works.")
    return code


def country_spellings(code: str) -> list[str]:
    return [spelling for spelling, own in _spellings().items() if own == code]


@functools.cache
def country_name(code: str) -> str:
    country = pycountry.countries.get(alpha_3=code)
    return getattr(country, "common_name", country.name) if country else code
