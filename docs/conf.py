"""Sphinx settings. `make docs` builds the manual into build/manual, with no network."""

from importlib import metadata
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.transforms import SphinxTransform

project = "po2synth"
release = metadata.version(project)
html_title = f"{project} {release}"
html_theme = "furo"
html_show_copyright = False

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 4
smartquotes = False  # it would print the two hyphens of a flag as a dash
highlight_language = "text"

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False


class RepositoryLinks(SphinxTransform):
    """Shows a link out of docs/ as a path in the repository, as the manual has no such page.

    A link to a path that doesn't exist is left for Sphinx to report.
    """

    default_priority = 500

    def apply(self):
        docs = Path(self.env.srcdir)
        page = Path(self.document["source"])
        for kind in (addnodes.pending_xref, addnodes.download_reference):
            for link in list(self.document.findall(kind)):
                target = (page.parent / link["reftarget"].partition("#")[0]).resolve()
                if link.get("refdomain") == "doc":  # named without its extension
                    target = target.with_suffix(".md")
                if target.exists() and not target.is_relative_to(docs):
                    path = target.relative_to(docs.parent).as_posix()
                    words = [] if link.astext() in path else [nodes.Text(f"{link.astext()}, in ")]
                    link.replace_self([*words, nodes.literal(text=path)])


def setup(app):
    app.add_transform(RepositoryLinks)
