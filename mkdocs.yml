site_name: umic-miner
site_description: Find the related columns in a wide table, whatever the shape of the relationship.
strict: true
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: "*.py"
markdown_extensions: [tables, pymdownx.highlight, pymdownx.superfences, {toc: {permalink: true}}]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            heading_level: 3
nav:
  - Start: index.md
  - tutorial.md
  - How to:
      - how-to/target.md
      - how-to/groups.md
      - how-to/survey.md
      - how-to/genes.md
      - how-to/time-series.md
      - scaling.md
      - how-to/network.md
      - looking.md
      - minepy.md
  - pitfalls.md
  - Reference:
      - reference.md
      - api.md
      - command-line.md
      - columns.md
      - files.md
      - scikit-learn.md
      - glossary.md
  - Methods:
      - r2.md
      - strength.md
      - discover.md
      - drivers.md
      - scores.md
      - significance.md
      - time-and-control.md
      - second-opinions.md
      - paper.md
      - performance.md
      - bounds.md
  - Inside:
      - formats.md
      - architecture.md
