site_name: jaxship
site_dir: build/manual
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from another site
extra_css: [tables.css]
exclude_docs: |
  *.py
  __pycache__
  results
  checkpoints
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Tutorial: [tutorial.md]
  - How-to guides:
      [scenarios.md, questions.md, serve.md, report.md, portwatch.md, your-data.md, markov.md, fleets.md, backtests.md, long-runs.md, jax.md]
  - Explanation: [model.md, worlds.md, validation.md, cargo.md, performance.md, architecture.md]
  - Reference: [commands.md, api.md, http-api.md, scenario-files.md, files.md, outputs.md, names.md, glossary.md]
