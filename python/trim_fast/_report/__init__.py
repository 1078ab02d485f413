"""report.html: one file that needs no network."""

from trim_fast._report.page import render

__all__ = ["render"]
