# `make docs` builds the manual into results/site. hooks.py collects its pages.
site_name: opp
site_description: Order picking on a one-way conveyor with buffers
docs_dir: static
site_dir: ../../results/site
use_directory_urls: false
strict: true
hooks: [hooks.py]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]
extra_css: [manual.css]
extra:
  polyfills: [iframe-worker.js]

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [../..]
          options:
            filters: ["!^_"]
            docstring_options: {returns_multiple_items: false, returns_named_value: false}
            members_order: source
            separate_signature: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_bases: true

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

not_in_nav: |
  /results/
  /docs/*/

nav:
  - Home: README.md
  - Tutorials:
      - docs/reproducing.md
      - docs/layout-study.md
      - docs/figure-to-schedule.md
      - docs/own-method.md
      - docs/changing-the-model.md
      - docs/example/study/README.md
      - docs/slurm.md
      - docs/tuning.md
  - Reference:
      - docs/reference.md
      - api/commands.md
      - api/functions.md
      - api/classes.md
      - docs/experiments.md
      - docs/results-folder.md
      - docs/methods.md
      - docs/method-interface.md
      - docs/instance-files.md
      - docs/floor.md
      - docs/report.md
      - docs/paper-report.md
      - docs/glossary.md
  - Explanations:
      - docs/model.md
      - docs/results.md
      - docs/statistics.md
      - docs/fair-runs.md
      - docs/auto.md
      - docs/benchmarks.md
      - docs/development.md
  - The planner:
      - docs/planning.md
      - docs/planner-reference.md
      - docs/order-files.md
      - docs/planner-methods.md
