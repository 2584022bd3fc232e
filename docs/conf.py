"""Sphinx settings."""

import thresholdur

project = "thresholdur"
copyright = "2026, the thresholdur developers"
release = thresholdur.__version__

extensions = ["sphinx.ext.autodoc", "numpydoc", "matplotlib.sphinxext.plot_directive"]
exclude_patterns = ["_build"]
autodoc_member_order = "groupwise"
autodoc_typehints = "none"
numpydoc_show_class_members = False
plot_formats = ["png"]
plot_html_show_formats = False
plot_html_show_source_link = False
plot_include_source = True
html_theme_options = {"page_width": "1150px", "sidebar_width": "230px"}
html_static_path = ["_static"]
