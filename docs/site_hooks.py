"""What MkDocs needs to make a site of the Markdown as it stands in the repository."""

import re
from pathlib import Path

import griffe
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parent.parent
PAGES = "README.md", "CITATION.cff", "instances/README.md", "instances/*.csv", "docs/*.md"
BESIDE = "docs/examples/*.py", "docs/examples/*.cpp", "docs/pictures/*.png"


def on_files(files, config):
    """The site has the repository's layout, so that one relative link serves both."""
    of_the_theme = [file for file in files if file.src_dir != config.docs_dir]
    ours = [
        File.generated(config, path.relative_to(ROOT).as_posix(), abs_src_path=str(path))
        for pattern in (*PAGES, *BESIDE)
        for path in sorted(ROOT.glob(pattern))
    ]
    return Files([*of_the_theme, *ours])


class FenceExamples(griffe.Extension):
    """Markdown would take a doctest's >>> for a quotation."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            example = re.compile(r"^>>> .*(\n.+)*", re.MULTILINE)
            obj.docstring.value = example.sub(r"```pycon\n\g<0>\n```", obj.docstring.value)
