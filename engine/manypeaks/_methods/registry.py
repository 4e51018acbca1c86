"""Every method by name. A module is imported only when its method is wanted."""

import difflib
import importlib
from typing import Any, NamedTuple, cast

from manypeaks._errors import InputError
from manypeaks._methods.base import Method


class Listing(NamedTuple):
    title: str
    location: str
    """``module:Class`` below this package."""


METHODS = {
    "auto": Listing("Automatic", "auto.method:Auto"),
    "tdme": Listing("Territorial differential meta-evolution", "tdme.method:Tdme"),
    "rcde": Listing("Random-control DE (one optimum)", "tdme.rcde:Rcde"),
    "hillvallea": Listing("Hill-valley evolutionary algorithm", "hillvallea.method:HillVallEa"),
    "cma-niching": Listing("Niching CMA-ES, fixed radius", "niching_cma.method:CmaNiching"),
    "s-cma": Listing("Niching CMA-ES, self-adaptive radius", "niching_cma.method:SCma"),
    "m-cma": Listing("Niching CMA-ES, Mahalanobis", "niching_cma.method:MCma"),
    "m-s-cma": Listing("Niching CMA-ES, Mahalanobis and self-adaptive", "niching_cma.method:MSCma"),
    "ma-esn-mo": Listing("Niching MA-ES, two objectives", "ma_es.method:MaEsnMo"),
    "cma-nmo": Listing("Niching CMA-ES, two objectives", "ma_es.method:CmaNmo"),
    "cma-nmm-mo": Listing("Mahalanobis niching CMA-ES, two objectives", "ma_es.method:CmaNmmMo"),
    "ma-esn": Listing("Niching MA-ES", "ma_es.method:MaEsn"),
    "ma-es": Listing("MA-ES (one optimum)", "ma_es.single:MaEs"),
    "cma-es": Listing("CMA-ES (one optimum)", "ma_es.single:CmaEs"),
    "nsjde": Listing("Novelty-search jDE", "nsjde.method:NsJde"),
    "jde": Listing("Self-adaptive DE (one optimum)", "nsjde.single:Jde"),
    "de": Listing("Differential evolution (one optimum)", "nsjde.single:De"),
}
DEFAULT_METHOD = "auto"


def method_name(given: object) -> str:
    """The registered name for what the user typed."""
    name = str(given).strip().lower().replace("_", "-")
    if name not in METHODS:
        close = difflib.get_close_matches(name, METHODS, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise InputError(
            f"There is no method {given!r}.{hint} The methods are: {', '.join(METHODS)}."
        )
    return name


def load_method(name: str) -> type[Method[Any]]:
    module, attribute = METHODS[method_name(name)].location.split(":")
    found = getattr(importlib.import_module(f"manypeaks._methods.{module}"), attribute)
    return cast(type[Method[Any]], found)
