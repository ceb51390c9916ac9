site_name: exactmtp
site_dir: build/site
strict: true  # a warning fails the build
use_directory_urls: false  # so that the pages also open from disk
exclude_docs: examples/

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # none is fetched from another site
  features: [navigation.sections, navigation.footer, search.highlight]
extra_css: [style.css]

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Start: index.md
  - Certifying:
      - certify.md
      - adapters.md
      - verdicts.md
      - tolerances.md
      - nearby.md
      - infeasibility.md
      - analysis.md
  - Testing and research:
      - testing.md
      - tutorial.md
  - Reference:
      - commands.md
      - python.md
      - formats.md
      - solutions.md
      - certificates.md
      - limits.md
      - glossary.md
  - API reference:
      - api/certifying.md
      - api/models.md
      - api/solving.md
      - api/certificates.md
      - api/testing.md
      - api/adapters.md
      - api/toolkit.md
      - api/basics.md
  - Background:
      - methods.md
      - benchmarks.md
      - contributing.md
