site_name: lpkit
site_description: A toolkit for linear programming in which every part can be read and exchanged
site_dir: build/site
strict: true
hooks:
  - tools/site_hooks.py
watch:
  - CONTRIBUTING.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the site loads nothing from elsewhere
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight

plugins:
  - search

markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # GitHub's anchors, so that one link serves the site and the plain Markdown.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

nav:
  - index.md
  - getting-started.md
  - Guides:
      - guides/compare-rules.md
      - guides/grow-a-study.md
      - guides/write-a-rule.md
      - guides/write-an-update.md
      - guides/write-a-crash.md
      - guides/write-an-interior-step.md
      - guides/learn-a-rule.md
      - guides/reproduce-a-log.md
      - guides/figures.md
      - guides/coursework.md
      - guides/duality-and-geometry.md
      - guides/other-methods.md
      - guides/analyse.md
      - guides/re-solve.md
      - guides/modeling.md
      - guides/pandas.md
      - guides/from-sas.md
      - guides/from-scipy.md
      - guides/other-libraries.md
  - Methods:
      - methods/simplex.md
      - methods/pivot-rules.md
      - methods/classic-studies.md
      - methods/interior-point.md
      - methods/presolve.md
      - methods/network-simplex.md
      - methods/choice.md
      - methods/integer.md
      - methods/decomposition.md
      - methods/constraints.md
      - methods/verdicts.md
  - Reference:
      - reference/installation.md
      - reference/options.md
      - reference/api.md
      - reference/solution.md
      - reference/rules.md
      - reference/studies.md
      - reference/command-line.md
      - reference/file-formats.md
      - reference/data-sets.md
      - reference/stored-formats.md
      - reference/collections.md
      - reference/performance.md
      - reference/architecture.md
  - contributing.md
