"""PyMC, ArviZ and nutpie, imported on first use, and all that differs between their versions."""

import sys
import warnings
from importlib import import_module
from types import ModuleType
from typing import Any

from rambayes.caches import provide_for_caches


def arviz() -> Any:
    """ArviZ 0 or 1."""
    return _imported("arviz")


def pymc() -> Any:
    """PyMC 5, which imports ArviZ, or PyMC 6, which does not."""
    return _imported("pymc")


def _imported(name: str) -> Any:
    provide_for_caches()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
        return import_module(name)


def for_arviz(groups: dict[str, Any]) -> Any:
    """An `InferenceData` under ArviZ 0, and an `xarray.DataTree` under ArviZ 1."""
    if arviz().__version__.startswith("0."):
        return arviz().InferenceData(**groups)
    return import_module("xarray").DataTree.from_dict(groups)


def axis_and_parts(join: Any, inputs: list[Any]) -> tuple[int, list[Any]]:
    """Of an operation that joins arrays. PyTensor 2 has the axis as the first input."""
    return (join.axis, inputs) if hasattr(join, "axis") else (int(inputs[0]), inputs[1:])


class _ArvizOnDemand(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or sys.modules.get("arviz") is self:
            raise AttributeError(name)
        return getattr(arviz(), name)


def nutpie() -> Any:
    """nutpie, with ArviZ put off until it is used.

    nutpie imports ArviZ only to wrap up its draws, which we take raw. Beside PyMC 6 that import
    would take longer than all the rest of a fit.
    """
    pymc()
    if "arviz" not in sys.modules and "nutpie" not in sys.modules:
        sys.modules["arviz"] = _ArvizOnDemand("arviz")
        try:
            import_module("nutpie")
        except (AttributeError, ImportError):  # this version needs ArviZ at once
            pass
        finally:
            del sys.modules["arviz"]
    return _imported("nutpie")
