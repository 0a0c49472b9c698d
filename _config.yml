title: Statistics of ocean extremes
author: The metocean_edu contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, pyodide, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: cache # book/_ext/run_notebooks.py fills it, and keeps it current
  timeout: 600
  stderr_output: show # the package's warnings are part of the teaching

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

html:
  use_multitoc_numbering: false

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    figure_numbers: book/_ext
    reference: book/_ext
    run_notebooks: book/_ext
    solution_links: tools
    static_site: book/_ext
  recursive_update: true # add to Jupyter Book's options for the theme, and replace none
  config:
    html_theme_options:
      collapse_navbar: true # the same menu, without copying all the book's headings for each page
      navbar_persistent: [] # or a second bar, with a second search box, tops each page
    html_static_path: [book/_static]
    html_css_files: [course.css]
    html_use_index: false # the reference page and the search serve instead
    html_domain_indices: false
    napoleon_google_docstring: false
    napoleon_numpy_docstring: true
    nb_merge_streams: true
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
