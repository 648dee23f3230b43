site_name: rcpsp
site_description: Is this RCPSP result right?
strict: true
theme: readthedocs
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Guides: [testing-your-solver.md, auditing.md, proving.md, experiments.md]
  - Reference: [glossary.md, formats.md, rules.md, certificates.md, golden-tables.md, solvers.md, api.md]
  - Background: [paper.md, benchmarks.md, architecture.md]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_options: {warn_missing_types: false}
            heading_level: 3
            members: false
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
