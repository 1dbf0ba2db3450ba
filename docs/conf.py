"""Builds the manual as a site: sphinx-build -W docs build/site"""

from importlib import metadata

project, release = "rambayes", metadata.version("rambayes")
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
default_role = "literal"
add_module_names = False
python_use_unqualified_type_names = True
maximum_signature_line_length = 80
autodoc_member_order = "bysource"
autodoc_default_options = {"exclude-members": "model_config, model_post_init, kind"}
