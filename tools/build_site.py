"""Build both editions, the manual and the API reference into site/: python run.py site

The lessons are shown with their stored outputs, and are not run.
"""

import json
import pkgutil
import re
import shutil
import subprocess
import sys
import tempfile
from base64 import b64decode
from importlib.util import find_spec
from pathlib import Path
from string import Template

import nbformat

import course_lib
from course_lib._app.saving import FILM

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = ROOT / "tools" / "site"
# The pages keep their places in the repository, so that one link works in both.
SOURCES = ["README*.md", "LICENSE", "data/README.md", "docs/*.*", "docs/ja/*.*"]
SOURCES += ["notebooks/*.ipynb", "notebooks/ja/*.ipynb"]
JAPANESE_MANUAL = """
```{toctree}
:caption: 手引き
:glob:
:hidden:

docs/ja/*
```
"""


def public_modules() -> list[str]:
    found = pkgutil.walk_packages(course_lib.__path__, "course_lib.")
    return ["course_lib", *(module.name for module in found if "._" not in module.name)]


def with_heading_links(notebook: Path) -> str:
    """A link such as (my_river.ipynb#cell-id=floods) becomes one to that cell's heading.

    JupyterLab does not follow a link to a Japanese heading, and Sphinx knows no cells.
    """

    def to_heading(link: re.Match) -> str:
        cells = json.loads((notebook.parent / link[1]).read_bytes())["cells"]
        (heading,) = (cell["source"][0] for cell in cells if cell["id"] == link[2])
        anchor = re.sub(r"[^\w -]", "", heading.strip("# ").strip().lower()).replace(" ", "-")
        return f"({link[1]}#{anchor})"

    return re.sub(r"\((\w+\.ipynb)#cell-id=([\w-]+)\)", to_heading, notebook.read_text("utf-8"))


def how_to_run(notebook: Path) -> str:
    """The box at the head of a lesson, in its language."""
    language = "ja" if notebook.parent.name == "ja" else "en"
    installing = "../docs/installing.md" if language == "en" else "../../docs/ja/installing.md"
    if not (notebook.parent / installing).exists():
        installing = installing.replace("/ja/", "/")
    text = (SETTINGS / f"run.{language}.md").read_text("utf-8")
    return Template(text).substitute(notebook=notebook.name, installing=installing)


def lesson_page(notebook: Path, beside: Path) -> nbformat.NotebookNode:
    """The notebook as the site shows it. The files that it links to are written in `beside`."""
    page = nbformat.reads(with_heading_links(notebook), as_version=4)
    language = "ja" if notebook.parent.name == "ja" else "en"
    frame = Template((SETTINGS / f"explorer.{language}.html").read_text("utf-8"))
    beside.mkdir(parents=True, exist_ok=True)
    shutil.copy(notebook, beside)
    outputs = (output for cell in page.cells for output in cell.get("outputs", []))
    for number, output in enumerate(each for each in outputs if FILM in each.get("metadata", {})):
        name = f"{notebook.stem}-{number}"
        (beside / f"{name}.webp").write_bytes(b64decode(output.metadata.pop(FILM)))
        (beside / f"{name}.png").write_bytes(b64decode(output.data["image/png"]))
        output.data = {"text/html": frame.substitute(name=name)}
    page.cells.insert(1, nbformat.v4.new_markdown_cell(how_to_run(notebook)))
    return page


def gather(pages: Path, built: Path) -> None:
    """Sphinx's sources go in `pages`, and the files that are served as they are in `built`."""
    for path in (path for pattern in SOURCES for path in ROOT.glob(pattern)):
        place = path.relative_to(ROOT)
        copy = pages / place
        copy.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".ipynb":
            nbformat.write(lesson_page(path, built / place.parent), copy)
        elif path.suffix == ".md":  # The README becomes the front page.
            up = "../" * len(place.parent.parts)
            text = path.read_text("utf-8").replace(f"]({up}README.md", f"]({up}index.md")
            copy.write_text(text, "utf-8")
        else:
            shutil.copy(path, copy)
    contents = Template((SETTINGS / "contents.md").read_text("utf-8")).substitute(
        japanese_manual=JAPANESE_MANUAL if any(pages.glob("docs/ja/*.md")) else ""
    )
    front = (pages / "README.md").rename(pages / "index.md")
    front.write_text(f"{front.read_text('utf-8')}\n{contents}", "utf-8")

    (pages / "api").mkdir()
    shutil.copy(SETTINGS / "api.rst", pages / "api" / "index.rst")
    for name in public_modules():
        page = f"{name}\n{'=' * len(name)}\n\n.. automodule:: {name}\n"
        if name == "course_lib":  # Its other names are described in their own modules.
            page += "   :no-members:\n\n"
            page += ".. autoexception:: InputError\n\n.. autoexception:: CourseWarning\n"
        elif name.startswith("course_lib.runoff."):  # The models inherit `simulate`.
            page += "   :inherited-members: Sequence\n"
        (pages / "api" / f"{name}.rst").write_text(page)


def build(site: Path) -> int:
    """Returns Sphinx's exit status. A warning is an error."""
    with tempfile.TemporaryDirectory() as scratch:
        pages, built = Path(scratch, "pages"), Path(scratch, "html")
        gather(pages, built)
        options = ["-q", "-W", "-c", SETTINGS, "-d", Path(scratch, "doctrees"), pages, built]
        status = subprocess.call([sys.executable, "-m", "sphinx", *options])
        if status == 0:
            shutil.copytree(built, site, dirs_exist_ok=True)
        return status


if __name__ == "__main__":
    if not all(map(find_spec, ["furo", "myst_nb", "sphinx-mathjax-offline"])):
        print("Installing the contributors' tools", flush=True)
        pins = ROOT / ".ci" / "requirements.txt"
        subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "-r", pins], check=True)
    if status := build(ROOT / "site"):
        sys.exit(status)
    print(f"Open {ROOT / 'site' / 'index.html'}")
