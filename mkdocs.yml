site_name: voidwave
site_description: A transient drift-flux simulator for boiling loops and pipe networks
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/

hooks: [docs/front_pages.py, docs/gallery.py]

theme:
  name: readthedocs
  highlightjs: false  # it would come from another site, and the manual must work offline

extra_css: [manual.css]

markdown_extensions:
  - attr_list
  - md_in_html
  - pymdownx.superfences
  - pymdownx.highlight:
      noclasses: true

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start here:
      - voidwave: index.md
      - tutorial.md
      - gallery.md
      - scope.md
      - changelog.md
  - How to:
      - decks.md
      - fluids.md
      - heat.md
      - components.md
      - runs.md
      - stability.md
      - design.md
      - mesh.md
      - sweeps.md
      - results.md
      - compare.md
      - stratified.md
  - Reference:
      - reference.md
      - commands.md
      - python.md
      - files.md
      - performance.md
      - contributing.md
  - The science:
      - numerics.md
      - methods.md
      - closures.md
      - models.md
      - stratified-models.md
      - validation.md
