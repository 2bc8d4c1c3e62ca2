"""The English and Spanish words that give away what a heading or a row is."""

import re
import unicodedata
from collections.abc import Iterable

from epilib.core.errors import brief

DATE = {"date", "dates", "daterep", "datetime", "fecha", "fechas"}
WEEK = {"week", "weeks", "epiweek", "semana", "semanas", "se"}
DAY = {"day", "days", "dia", "dias"}
MONTH = {"month", "months", "mes", "meses"}
YEAR = {"year", "years", "ano", "anos", "anio"}
TIME = {"t", "time", "tiempo", "period", "periodo"}
PLACE = {
    *("place", "location", "country", "countries", "entity", "continent", "region", "area"),
    *("state", "province", "county", "district", "city", "name", "admin2", "lugar", "pais"),
    *("continente", "estado", "entidad", "provincia", "departamento", "distrito", "municipio"),
    *("comuna", "comunidad", "ccaa", "ciudad", "nombre"),
}
TOTAL = {"total", "totals", "totales", "subtotal", "all", "national", "nacional", "todos", "todas"}
# Columns of numbers that describe a place rather than count anything.
NOT_COUNTS = {"lat", "long", "latitude", "longitude", "population", "poblacion", "cve", "ubigeo"}


def plain(text: str) -> str:
    """Lower case, without accents, full-width forms or invisible characters."""
    text = unicodedata.normalize("NFKD", text).casefold()
    if not (text.isascii() and text.isprintable()):
        text = "".join(c for c in text if unicodedata.category(c) not in ("Mn", "Cf", "Cc"))
    return text.strip()


def key(text: str) -> str:
    """What is left of a name when its spelling is ignored: ``New cases`` is ``new_cases``."""
    return "".join(re.findall(r"[^\W_]|[%+<>]", plain(text)))


def words(text: str) -> list[str]:
    """The words of a heading, be they joined by spaces, underscores or capitals."""
    return re.findall(r"[^\W_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))


def mentions(text: str, vocabulary: set[str]) -> bool:
    return not vocabulary.isdisjoint(words(text))


def listing(names: Iterable[str], most: int = 40) -> str:
    """Names for a message, each once, cut short when there are too many to read."""
    unique = [name for name in dict.fromkeys(names) if name]
    rest = f" and {len(unique) - most} more" if len(unique) > most else ""
    return (", ".join(map(brief, unique[:most])) or "nothing") + rest
