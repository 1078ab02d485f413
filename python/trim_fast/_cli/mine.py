"""trim-fast mine and trim-fast merge."""

import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from trim_fast._api import mine as api
from trim_fast._api.driver import Driver
from trim_fast._base.errors import InputError, import_extra
from trim_fast._base.text import command_line
from trim_fast._cli.messages import close_run, warn
from trim_fast._cli.options import Data, keywords, with_flags
from trim_fast._options.request import Request
from trim_fast._options.settings import RUNNING
from trim_fast._results.folder import Folder

_CONNECT_SECONDS = 15


def _running(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel=RUNNING)


@with_flags(name for name in keywords(api.mine) if name != "client")
def mine(
    data: Data,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the hits and the report.")],
    scheduler: Annotated[str | None, _running("ADDRESS", "Compute on this Dask scheduler.")] = None,
    shard: Annotated[str | None, _running("I/N", "Compute part I of N, from 1, for merge.")] = None,
    **options: Any,
) -> None:
    """Search a table for variables Z that change how X and Y depend on each other."""
    part = None if shard is None else _parse_shard(shard)
    with _connected(scheduler) as client:
        driver = Driver(Request.of(data, out=out, client=client, **options), warn, close_run)
        with _resumable(driver.folder):
            if part is None:
                driver.mine()
                return
            driver.runner.shard(driver.study(), driver.folder, options["overwrite"], *part)
    merging = command_line(["merge", out, *["--overwrite"] * options["overwrite"]])
    driver.runner.progress.say(
        f"Shard {shard} is done. If the others have folders of their own, name those too, and "
        f"add --out. When all are done, run: {merging}"
    )


@with_flags(["threads", "overwrite", "report", "quiet"])
def merge(
    folders: Annotated[
        list[Path], Argument(metavar="DIR...", help="The --out folders of the shards.")
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for the results; DIR if there is one.")
    ] = None,
    **options: Any,
) -> None:
    """Join the shards of a run, with q-values over the whole."""
    if out is None and len(folders) > 1:
        raise InputError("The shards are in several folders. Name one for the result with --out.")
    driver = Driver(Request.of(None, out=out or folders[0], **options), warn, close_run)
    with _resumable(driver.folder):
        driver.merge([Folder(path) for path in folders])


def _parse_shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,6})/(\d{1,6})", text.strip())
    if match is None or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"--shard must be I/N with I from 1 to N, such as 1/8, not {text!r}.")
    return int(match[1]), int(match[2])


@contextmanager
def _connected(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    distributed = import_extra("distributed", "dask", "--scheduler")
    # It would log a lost scheduler with a traceback, before our own message says the same.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with 'dask scheduler', "
            "and give the address that it prints."
        ) from None
    with client:
        yield client


@contextmanager
def _resumable(folder: Folder) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, OSError, MemoryError):
        if folder.has_unfinished_run or folder.publisher:
            print(
                "Stopped. The same command continues from the last finished chunk.", file=sys.stderr
            )
        raise
