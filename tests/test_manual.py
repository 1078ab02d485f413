"""The manual's examples run, its links lead somewhere, and it covers the whole interface."""

import dataclasses
import inspect
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import trim_fast as tf
from trim_fast._cli import app

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
MANUAL = "\n".join(PAGES.values())


def blocks(text):
    """The fenced blocks and their languages, but for those right below the comment ``not run``."""
    found = re.findall(r"(<!-- not run -->\n+)?```(\w*)\n(.*?)```", text, re.DOTALL)
    return [(language, code) for skipped, language, code in found if not skipped]


def examples(text):
    """Arguments for Python, in the page's order. Python blocks in a row share one process."""
    runs = []
    for language, code in blocks(text):
        if language == "sh":
            lines = [
                shlex.split(line, comments=True) for line in code.replace("\\\n", " ").splitlines()
            ]
            runs += [
                ["-m", "trim_fast", *words[1:]] for words in lines if words[:1] == ["trim-fast"]
            ]
        elif language == "python" and runs and runs[-1][0] == "-c":
            runs[-1][1] += code
        elif language == "python":
            runs.append(["-c", code])
    return runs


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(PAGES[page])], ids=lambda page: page.name
)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path):
    printed = ""
    for words in examples(PAGES[page]):
        done = subprocess.run(
            [sys.executable, *words],
            cwd=tmp_path,
            env={**os.environ, "MPLBACKEND": "agg"},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        printed += done.stdout
    for language, shown in blocks(PAGES[page]):
        for line in shown.splitlines() if language == "console" else ():
            assert " ".join(line.split()) in " ".join(printed.split())


def test_every_flag_is_in_the_manual():
    root = typer.main.get_command(app)
    flags = {
        flag
        for command in [root, *root.commands.values()]
        for parameter in command.params
        for flag in [*parameter.opts, *parameter.secondary_opts]
        if flag.startswith("--")
    }
    assert "--min-distance" in flags
    assert flags - set(re.findall(r"--[a-z-]+", MANUAL)) == set()


def test_every_public_name_and_keyword_is_in_the_manual():
    public = {name: getattr(module, name) for module in (tf, tf.plot) for name in module.__all__}
    names = set(public)
    for value in public.values():
        if inspect.isfunction(value):
            names.update(inspect.signature(value).parameters)
        elif dataclasses.is_dataclass(value):
            names.update(field.name for field in dataclasses.fields(value))
        if inspect.isclass(value):
            names.update(name for name in vars(value) if not name.startswith("_"))
    code = " ".join(re.findall(r"`+([^`]+)`+", MANUAL))
    assert (
        names - set(re.findall(r"\w+", code.replace("-", "_").replace("__", " ") + code)) == set()
    )


def test_links_lead_to_files_and_headings():
    for page, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            path = (page.parent / target).resolve() if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", PAGES[path], re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
                ]
