site_name: gapindex
site_dir: build/site
theme: readthedocs
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - tutorial.md
  - Searching: [input.md, text.md, queries.md, fields.md, ranking.md, updating.md, storage.md, cluster.md]
  - Compression: [sizes.md, posting-lists.md, codes.md, exchange.md]
  - Looking up: [reference.md, commands.md, guarantees.md, platforms.md, upgrading.md, benchmarks.md]
  - Inside: [architecture.md, format.md, earlier-formats.md]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warn_missing_types: false, warn_unknown_params: false } # the tests check those
            force_inspection: true # some public names are compiled
            inherited_members: true
            filters: ["!^_", "!TYPE_CHECKING"]
            show_root_heading: true
            show_source: false
