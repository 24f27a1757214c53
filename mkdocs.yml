site_name: Sortscape
site_description: Regional policy in models where workers and firms sort across places
strict: true
exclude_docs: hooks/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # web fonts would come from another host
  palette:
    primary: white
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra_css: [assets/manual.css]
extra:
  generator: false
  # The offline plugin would fetch a script of this name from a CDN. hooks/offline.py writes ours.
  polyfills: [assets/iframe-worker-substitute.js]
  run_notebooks: !ENV [RUN_NOTEBOOKS, true]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [engine]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
              warn_unknown_params: false # tests/test_manual.py checks them
            heading_level: 3
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

hooks:
  - docs/hooks/command_line.py
  - docs/hooks/equations.py
  - docs/hooks/notebooks.py
  - docs/hooks/offline.py
  - docs/hooks/public_names.py

nav:
  - Home: index.md
  - Install: guide/install.md
  - Try a policy:
      - Tutorial: guide/tutorial.md
      - Cost, jobs and who gains: guide/appraisal.md
      - Compare policies: guide/compare.md
      - Find the best policy: guide/best-policy.md
      - See how sure a result is: guide/how-sure.md
      - Judge a model: guide/evidence.md
      - Write a briefing: guide/briefings.md
      - In a notebook: notebooks/policy.md
  - Bring your places:
      - Fit a table of places: guide/places.md
      - Add a table of movers: guide/flows.md
      - Read the map: guide/map.md
      - In a notebook: notebooks/places.md
  - Estimate from your data:
      - Prepare spells: guide/spells.md
      - Split wages into worker and firm effects: guide/akm.md
      - Estimate a model: guide/estimation.md
      - In a notebook: notebooks/estimation.md
  - Run it for others:
      - Set up a lab server: guide/server.md
  - Models:
      - Job ladder:
          - The job-ladder model: models/job-ladder.md
          - West Germany: models/west-germany.md
          - US metros: models/us-metros.md
      - Monopsony:
          - The monopsony model: models/monopsony.md
          - Canada: models/canada.md
          - Its estimator: models/monopsony-estimation.md
      - Wage posting:
          - The wage-posting model: models/wage-posting.md
          - France: models/france.md
          - Its estimator: models/wage-posting-estimation.md
      - Directed search:
          - The directed-search model: models/directed-search.md
          - West Germany's markets: models/germany.md
          - Its estimator: models/directed-search-estimation.md
      - Mobility:
          - The mobility model: models/mobility.md
          - Denmark: models/denmark.md
          - Its estimator: models/mobility-estimation.md
  - Reference:
      - Glossary: reference/glossary.md
      - Dashboard: reference/dashboard.md
      - Command line: reference/command-line.md
      - Python functions and classes: reference/api.md
      - Result tables and JSON: reference/python.md
      - Model and scenario files: reference/files.md
      - Tables and files: reference/tables.md
      - Tables of places: reference/places.md
      - Spells: reference/spells.md
      - Worker and firm effects: reference/akm.md
      - Appraisal: reference/appraisal.md
      - Studies: reference/studies.md
      - Briefings, exports and links: reference/briefings.md
      - Outside evidence: reference/evidence.md
      - Server, disks and systems: reference/server.md
      - The job ladder's estimator: reference/estimation.md
      - Estimation errors: reference/recovery.md
      - Measurements: reference/performance.md
  - Develop:
      - Development: guide/development.md
      - Add a family of models: guide/adding-a-family.md
