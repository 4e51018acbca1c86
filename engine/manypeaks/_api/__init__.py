"""`find_optima`, and the reading of its arguments in the manner of `scipy.optimize`."""

from manypeaks._api.find import find_optima

__all__ = ["find_optima"]
