"""A hook of the docs' build, which takes the README as the home page, and the changelog too."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parent.parent
PAGES = {"README.md": "index.md", "CHANGELOG.md": "changelog.md"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for source, page in PAGES.items():
        text = (ROOT / source).read_text("utf-8").replace("](docs/", "](")
        for outer, inner in PAGES.items():
            text = text.replace(f"]({outer}", f"]({inner}")
        files.append(File.generated(config, page, content=text))
    return files
