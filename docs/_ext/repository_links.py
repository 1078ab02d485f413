"""Makes the pages' links, which are written for the repository, work on the site too."""

import re
from pathlib import Path

from sphinx.application import Sphinx

LINK = re.compile(r"(?<!!)\[(?P<text>[^]]+)\]\((?P<path>[\w./-]+)(#[\w-]*)?\)")
EXAMPLE = re.compile(r"^- \[[^]]+\]\((\w+)\.py\)", re.MULTILINE)


def for_the_site(link: re.Match[str], folder: Path, docs: Path) -> str:
    """A link to an example leads to its page, and one to a file outside docs/ to a copy of it."""
    target = (folder / link["path"]).resolve()
    if target.parent == docs / "gallery" and target.suffix == ".py":
        return f"[{link['text']}](/examples/{target.stem}.rst)"
    if target.is_relative_to(docs) or not target.exists():  # MyST warns of what is missing
        return link[0]
    return link["text"] if target.is_dir() else f"[{link['text']}](path:{link['path']})"


def with_pictures(gallery: str) -> str:
    """Gives each example in the gallery's list its picture, and its place in the sidebar."""
    pages = "".join(f"/examples/{name}\n" for name in EXAMPLE.findall(gallery))
    picture = r"- [![](/examples/images/thumb/sphx_glr_\1_thumb.png)](/examples/\1.rst)"
    gallery = EXAMPLE.sub(lambda item: item.expand(picture) + item[0][1:], gallery)
    return f"{gallery}\n```{{toctree}}\n:hidden:\n\n{pages}```\n"


def rewrite(app: Sphinx, name: str, source: list[str]) -> None:
    page = Path(app.env.doc2path(name))
    if page.suffix == ".md":
        text = with_pictures(source[0]) if name == "gallery/index" else source[0]
        docs = Path(app.srcdir).resolve()
        if name == "index":  # the repository would show the sidebar as blocks of code
            text += "\n" + (docs / "_templates/sidebar.md").read_text(encoding="utf-8")
        source[0] = LINK.sub(lambda link: for_the_site(link, page.parent, docs), text)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", rewrite)
    return {"parallel_read_safe": True}
