site_name: mpc-gms
site_description: Keeps a power fleet's maintenance plan alive
strict: true
use_directory_urls: false # so that the site also opens from a folder
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: material
  font: false # nothing is fetched from elsewhere
  features: [content.code.copy, navigation.footer, navigation.tabs]
markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}
nav:
  - Start: index.md
  - Tutorial: tutorial.md
  - How to:
      - Make a plan:
          - how-to/command-line.md
          - how-to/explain.md
          - how-to/python.md
      - Do the day's work:
          - how-to/daily-jobs.md
          - how-to/requests.md
          - how-to/console.md
      - Run the service:
          - how-to/service.md
          - how-to/deployment.md
          - how-to/monitoring.md
          - how-to/backups.md
      - Study a fleet:
          - how-to/simulation.md
          - how-to/studies.md
          - how-to/dispatch.md
          - how-to/emissions.md
          - how-to/stability.md
  - Reference:
      - reference/plant-file.md
      - reference/plant-keys.md
      - reference/files.md
      - reference/forecasts.md
      - reference/store.md
      - reference/commands.md
      - reference/api.md
      - reference/routes.md
      - reference/library.md
      - reference/glossary.md
      - reference/limits.md
      - changelog.md
  - Explanation:
      - explanation/model.md
      - explanation/expected-cost.md
      - explanation/risk.md
      - explanation/profit.md
      - explanation/grid.md
      - explanation/closed-loop.md
      - explanation/work-orders.md
      - explanation/solver.md
      - explanation/exact.md
      - explanation/published-methods.md
      - explanation/benchmarks.md
      - explanation/architecture.md
      - explanation/development.md
