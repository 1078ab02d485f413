"""Sphinx's settings for the site. docs/contributing.md has the command."""

import sys
import warnings
from pathlib import Path

import trim_fast

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = "trim_fast"
release = trim_fast.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "sphinx_gallery.gen_gallery",
    "api_reference",
    "repository_links",
]
# gallery/index.md stands for the list of examples that sphinx-gallery writes.
exclude_patterns = ["_templates", "examples/index.rst"]
templates_path = ["_templates"]

# The pages look as they do in the repository: GitHub's anchors, and flags that keep both hyphens.
myst_heading_anchors = 6
smartquotes = False
highlight_language = "none"

# The docstrings give types and defaults in words.
autodoc_typehints = "none"
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_google_docstring = False
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries = False
# Some file systems would take this page for that of the function `score`.
autosummary_filename_map = {"trim_fast.Score": "trim_fast.Score-class"}

# An example fails if its input draws a warning, or its figure cannot be laid out.
warnings.simplefilter("error", UserWarning)
sphinx_gallery_conf = {
    "examples_dirs": "gallery",
    "gallery_dirs": "examples",
    "filename_pattern": r"\.py$",
    "abort_on_example_error": True,
    "capture_repr": (),
    "download_all_examples": False,
    "image_srcset": ["2x"],
    "min_reported_time": 3600,
    "notebook_extensions": set(),
    "remove_config_comments": True,
    "show_signature": False,
    "thumbnail_size": (560, 392),
    "write_computation_times": False,
}

html_theme = "furo"
pygments_dark_style = "github-dark"
html_title = f"{project} {release}"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
html_use_index = html_domain_indices = False  # the search finds every name
