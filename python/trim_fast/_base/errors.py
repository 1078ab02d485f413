"""What the package raises and warns with, and the checks that many modules share."""

import importlib
import math
import numbers
import sys
import warnings
from collections.abc import Iterable
from traceback import walk_stack
from types import ModuleType


class InputError(ValueError):
    """A mistake in the data, the files or the settings. The message names the remedy."""

    __module__ = "trim_fast"


class TooLittle(InputError):
    """The data is sound, but cannot bear the test. A replication counts this, and goes on."""


class InputWarning(UserWarning):
    """Something about the input that may change how a result should be read."""

    __module__ = "trim_fast"


def listing(names: Iterable[object], most: int = 8) -> str:
    """The first few names, quoted, and how many more there are."""
    items = [repr(str(name)) for name in names]
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def option(name: str) -> str:
    """An option as both kinds of user know it, such as ``n_null (--n-null)``."""
    return f"{name} (--{name.replace('_', '-')})"


def whole_number(name: str, value: object, least: int, most: int = 2**31 - 1) -> int:
    """The option's value as an int, if it is one and in range."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{option(name)} must be a whole number, not {value!r}.")
    if not least <= int(value) <= most:
        bound = f"at least {least:,}" if int(value) < least else f"at most {most:,}"
        raise InputError(f"{option(name)} must be {bound}, not {value}.")
    return int(value)


def real_number(name: str, value: object) -> float:
    """The option's value as a float, if it is a finite number."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{option(name)} must be a finite number, not {value!r}.")
    return float(value)


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the package {module}. Install it with: "
            f'pip install "trim_fast[{extra}]" (from a checkout: pip install ".[{extra}]").'
        ) from error


def emit(messages: Iterable[str]) -> None:
    """Warn the first caller outside the package."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(sys._getframe()))
    level = next((n for n, name in enumerate(modules, 1) if not name.startswith("trim_fast.")), 1)
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=level)
