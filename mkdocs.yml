site_name: femshell
site_description: Analysis and design of minarets and chimneys
use_directory_urls: false  # so that the built pages open from a folder, with no server
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the network
exclude_docs: "*.py"
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Install: index.md
  - Guides:
      - design-a-minaret.md
      - minare-tasarimi.md
      - design-a-lined-chimney.md
      - assess-an-existing-tower.md
      - bring-a-sap2000-model.md
  - Reference:
      - tower-file.md
      - keys.md
      - command-line.md
      - python.md
      - api.md
      - results.md
      - pictures-and-report.md
      - design.md
      - calibration.md
      - sweeps.md
      - sap2000.md
      - mesh-files.md
  - Methods and limits:
      - meshing.md
      - shells-and-analyses.md
      - solids-and-frames.md
      - soil.md
      - foundations.md
      - parts.md
      - wind.md
      - earthquake.md
      - time-history.md
      - heat.md
      - strength.md
      - verdict.md
      - cracked-shell.md
      - masonry-and-retrofits.md
      - nonlinear.md
      - hot-spots-and-convergence.md
      - architecture.md
  - Evidence:
      - standards.md
      - verification.md
      - comparisons.md
      - studies.md
      - performance.md
