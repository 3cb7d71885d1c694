site_name: exactred
site_description: Exact, certified model reduction of quantum dynamics
site_dir: build/site
strict: true
use_directory_urls: false  # so that the built files open without a server
exclude_docs: |
  site/*.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # none is fetched
  features: [navigation.tabs, navigation.indexes, navigation.footer, toc.follow]
extra_css: [site/style.css]
hooks: [docs/site/pages.py]
watch: [README.md, exactred, notebooks]

markdown_extensions:
  - md_in_html
  - tables
  - toc: { permalink: true }
  - pymdownx.arithmatex: { generic: true, inline_syntax: [dollar], block_syntax: [dollar] }
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/site/members.py]
            docstring_style: google
            docstring_options: { warn_missing_types: false, returns_multiple_items: false, returns_named_value: false }
            docstring_section_style: list
            filters: ["!^_"]
            members_order: source
            show_attribute_values: false
            show_bases: false
            show_labels: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

# The hooks make index.md from the README, and the lessons from the notebooks.
nav:
  - Home: index.md
  - Guide:
      - guide/model.md
      - guide/reduce.md
      - guide/symmetries.md
      - guide/dissipation.md
      - guide/control.md
      - guide/special.md
      - guide/formulas.md
      - guide/floats.md
      - guide/crosscheck.md
      - guide/cite.md
      - guide/recipes.md
      - guide/glossary.md
  - Lessons: [notebooks/index.md]
  - Topics:
      - models.md
      - sites.md
      - floats.md
      - reduced.md
      - symmetries.md
      - open.md
      - steady.md
      - command.md
  - Reference:
      - reference.md
      - api/models.md
      - api/states.md
      - api/gallery.md
      - api/orbits.md
      - api/algebras.md
      - api/symmetries.md
      - api/open.md
      - api/lie.md
      - api/sampling.md
      - api/formulas.md
      - api/crosschecks.md
      - api/certificates.md
      - api/results.md
      - api/floats.md
      - api/plots.md
      - api/operators.md
      - api/numbers.md
      - api/running.md
  - Background:
      - proofs.md
      - certificates.md
      - performance.md
      - paper.md
      - architecture.md
