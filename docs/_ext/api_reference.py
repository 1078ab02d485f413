"""Ties the reference to the manual: it lies under api.md, is linked from calls, and is complete."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging

import trim_fast as tf

PUBLIC = {
    name: f"{module.__name__}.{name}"
    for module in (tf, tf.plot)
    for name in module.__all__
    if name != "__version__"
}
# `mine(data, ...)`, `tf.mine` or `Result`. A bare `score` or `lags` may mean something else.
MENTION = re.compile(r"tf\.(?:plot\.)?(\w+)(?:\(|$)|(\w+)\(|([A-Z]\w+)$")


def put_under_the_entry(app: Sphinx, name: str, source: list[str]) -> None:
    """The toctree is added here, as the repository would show it as a block of code."""
    if name == "api":
        source[0] += "\n```{toctree}\n:hidden:\n\nreference\n```\n"


def link_mentions(app: Sphinx, page: nodes.document) -> None:
    # In the reference, types are in italics.
    kinds = nodes.literal | nodes.emphasis if "reference/" in app.env.docname else nodes.literal
    for code in list(page.findall(lambda node: isinstance(node, kinds))):
        mention = MENTION.match(code.astext())
        target = mention and PUBLIC.get(mention[mention.lastindex])
        holder = code.parent.parent if isinstance(code.parent, nodes.inline) else code.parent
        if target and isinstance(holder, nodes.paragraph):  # so not in a link or a heading
            link = addnodes.pending_xref(refdomain="py", reftype="obj", reftarget=target)
            code.replace_self(link)
            link += code


def set_dashes(app: Sphinx, page: nodes.document) -> None:
    """Napoleon puts two hyphens after a parameter, and counts on the smart quotes that are off."""
    for field in page.findall(nodes.field_body):
        for text in list(field.findall(nodes.Text)):
            text.parent.replace(text, nodes.Text(text.replace(" -- ", " \N{EN DASH} ")))


def hide_constructor(app: Sphinx, kind: str, name: str, *_: object) -> tuple[str, None] | None:
    """Of the classes, users make only a TriadicNetwork themselves."""
    return ("", None) if kind == "class" and name != PUBLIC["TriadicNetwork"] else None


def check_that_it_is_complete(app: Sphinx, env: object) -> None:
    for name in sorted(set(PUBLIC.values()) - set(app.env.domains.python_domain.objects)):
        logging.getLogger(__name__).warning("%s is missing from docs/reference.rst", name)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", put_under_the_entry)
    app.connect("doctree-read", link_mentions)
    app.connect("doctree-read", set_dashes)
    app.connect("autodoc-process-signature", hide_constructor)
    app.connect("env-check-consistency", check_that_it_is_complete)
    return {"parallel_read_safe": True}
