"""report.html: one file that needs no network."""

from trim_fast._report.page import render
from trim_fast._report.replication import render_replication

__all__ = ["render", "render_replication"]
