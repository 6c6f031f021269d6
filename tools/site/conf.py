"""Sphinx's settings for the site."""

import gc
import re
import unicodedata
from functools import cache
from unittest.mock import patch

from sphinx.search.en import SearchEnglish

gc.set_threshold(200_000)  # Looking for garbage among the pages' nodes took a fifth of a build.

project = html_title = "flood-course"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.viewcode", "sphinx-mathjax-offline"]

nb_execution_mode = "off"
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3

autodoc_default_options = {
    "members": True,
    "undoc-members": True,
    "member-order": "bysource",
    "show-inheritance": True,
}
autodoc_preserve_defaults = True
default_role = "literal"
add_module_names = False

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["course.css"]
html_copy_source = False
html_show_copyright = False


def _mark_language(app, page, template, context, doctree):
    # Without it a browser may draw the kanji in their Chinese forms.
    if "/ja/" in page or page.endswith(".ja"):
        context["language"] = "ja"


@cache
def _titles_alone(env):
    """Each page's table of contents, cut down to its title unless it leads to further pages."""
    titles = {page: contents.deepcopy() for page, contents in env.tocs.items()}
    for page in titles.keys() - env.toctree_includes.keys():
        for entry in titles[page]:
            del entry[1:]
    return titles


def _quicken_sidebar(app, page, template, context, doctree):
    # For each page's sidebar, Sphinx would copy all headings of all pages, only to drop them.
    context["toctree"] = patch.object(app.env, "tocs", _titles_alone(app.env))(context["toctree"])


def _keep_bars(app, what, name, obj, options, lines):
    # In an equation |x| is a size, but reStructuredText would take it for a substitution.
    lines[:] = [line if line.lstrip()[:3] == ">>>" else line.replace("|", r"\|") for line in lines]


_JAPANESE = "[々ぁ-ゖァ-ヺー一-鿿]+"


class _SearchBothLanguages(SearchEnglish):
    """Japanese has no spaces, so any part of a phrase must be found. It needs no dictionary.

    Sphinx's script looks inside the indexed words only for a query of three characters or more,
    and only if that is no indexed word itself. So each phrase is indexed whole, with a full stop
    that no query has, and so is each of its pieces of one and two characters.
    """

    js_splitter_code = rf"""
var splitQuery = (query) =>
  query.normalize("NFKC").replace(/{_JAPANESE}/g, " $& ").match(/[\p{{L}}\p{{N}}_]+/gu) ?? [];
"""

    def split(self, input):
        text = unicodedata.normalize("NFKC", input)
        words = super().split(re.sub(_JAPANESE, " ", text))
        for phrase in re.findall(_JAPANESE, text):
            pairs = (phrase[start : start + 2] for start in range(len(phrase) - 1))
            words += [f"{phrase}。", *phrase, *pairs]
        return words


def setup(app):
    app.add_search_language(_SearchBothLanguages)
    app.connect("autodoc-process-docstring", _keep_bars)
    app.connect("html-page-context", _mark_language)
    app.connect("html-page-context", _quicken_sidebar, priority=400)  # Before the theme's turn.
