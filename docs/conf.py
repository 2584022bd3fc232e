"""Sphinx settings."""

import sys
from pathlib import Path

import thresholdur

sys.path.insert(0, str(Path(__file__).parent / "_ext"))
from members import documented
from sources import link

project = "thresholdur"
copyright = "2026, the thresholdur developers"
release = thresholdur.__version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.linkcode",
    "numpydoc",
    "matplotlib.sphinxext.plot_directive",
    "sphinx_copybutton",
    "sphinx_gallery.gen_gallery",
    "sources",
]
exclude_patterns = ["_build", "_templates"]
templates_path = ["_templates"]
suppress_warnings = ["config.cache"]  # autosummary_context holds a function
default_role = "literal"

add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_typehints = "none"
autosummary_context = {"documented": documented}
numpydoc_show_class_members = False
linkcode_resolve = link

plot_formats = [("png", 130)]
plot_html_show_formats = False
plot_html_show_source_link = False
plot_include_source = True
copybutton_exclude = ".linenos, .gp, .go"  # prompts and output
sphinx_gallery_conf = {
    "examples_dirs": "../examples/papers",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 600,
    "abort_on_example_error": True,
    "inspect_global_variables": False,
}

html_theme = "pydata_sphinx_theme"
html_title = f"thresholdur {release}"
html_theme_options = {"header_links_before_dropdown": 6, "secondary_sidebar_items": ["page-toc"]}
html_context = {"default_mode": "light"}
html_sidebars = {
    page: [] for page in ("index", "replication", "bibliography", "contributing", "source/**")
}
html_static_path = ["_static"]
html_css_files = ["custom.css"]
html_copy_source = False
