"""Find all the optima of a function.

The names in ``__all__`` are the whole public interface. Every module that starts with an
underscore is private and may change.
"""

from typing import TYPE_CHECKING

from manypeaks._errors import InputError

if TYPE_CHECKING:
    from manypeaks._api import find_optima

__version__ = "0.1.0"
__all__ = ["InputError", "__version__", "find_optima"]


def __getattr__(name: str) -> object:
    """Load the engine on first use, so that the command and its worker processes start quickly."""
    if name != "find_optima":
        raise AttributeError(f"module 'manypeaks' has no attribute {name!r}")
    from manypeaks._api import find_optima

    return find_optima


def __dir__() -> list[str]:
    return __all__
