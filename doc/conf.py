"""Settings of the manual. ``sphinx-build -W doc OUT`` builds it, and needs no network."""

import re
from typing import Any

from sphinx.application import Sphinx

import asymclust

project = "asymclust"
author = "The asymclust developers"
release = version = asymclust.__version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "matplotlib.sphinxext.plot_directive",
    "numpydoc",
    "sphinx_gallery.gen_gallery",
]
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates"]
default_role = "literal"

autodoc_member_order = "bysource"
autodoc_typehints = "none"
numpydoc_show_class_members = False

plot_formats = [("png", 100)]
plot_html_show_formats = False
plot_html_show_source_link = False

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "auto_examples",
    "ignore_pattern": r"first_clusters\.py",
    "within_subsection_order": "FileNameSortKey",
    # The examples assert what their text claims, so they run in every build.
    "run_stale_examples": True,
    "capture_repr": (),
    "remove_config_comments": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "show_signature": False,
}

html_theme = "pydata_sphinx_theme"
html_title = f"asymclust {release}"
html_show_copyright = False
html_show_sourcelink = False
html_theme_options = {"navbar_center": []}
html_sidebars = {"**": ["contents"]}


def skip_member(
    app: Sphinx, what: str, name: str, member: object, skip: bool, options: Any
) -> bool:
    """Leave out what scikit-learn adds, and fitted attributes, which each docstring lists."""
    function = member.fget if isinstance(member, property) else member
    module = getattr(function, "__module__", None) or ""
    return skip or name.endswith("_") or not module.startswith("asymclust")


def escape_shapes(
    app: Sphinx, what: str, name: str, obj: object, options: Any, lines: list[str]
) -> None:
    """Keep a shape such as ``(n_clusters_,)`` from being read as a link."""
    lines[:] = [
        re.sub(r"_(?=[,)])", r"\\_", line) if " of shape (" in line else line for line in lines
    ]


def setup(app: Sphinx) -> None:
    app.connect("autodoc-skip-member", skip_member)
    app.connect("autodoc-process-docstring", escape_shapes)
