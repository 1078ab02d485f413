"""Find triadic interactions: a variable Z that changes how strongly X and Y depend."""

from trim_fast._errors import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]
