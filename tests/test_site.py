"""The static site, built whole and read in a real browser on a phone's screen and a laptop's."""

from base64 import b64decode
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from urllib.parse import quote

import nbformat
import pytest
from PIL import Image

from course_lib._app.saving import FILM, HAS_STAND_IN
from course_lib.teaching.explorers.storage_loops import linearity
from tools import build_site, explorer_films
from tools.editions import NOTEBOOKS

EVERY_NOTEBOOK = [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("ja/*.ipynb")]


def films_in(path):
    cells = nbformat.read(path, as_version=4).cells
    outputs = [each.get("metadata", {}) for cell in cells for each in cell.get("outputs", [])]
    return [b64decode(metadata[FILM]) for metadata in outputs if FILM in metadata]


@pytest.fixture(scope="module")
def site(tmp_path_factory, need):
    need(find_spec("myst_nb"), "Sphinx")
    folder = tmp_path_factory.mktemp("site")
    assert build_site.build(folder) == 0
    return folder


def test_the_reference_has_the_public_names_only(site):
    assert 'id="course_lib.io.read_record"' in (site / "api/course_lib.io.html").read_text("utf-8")
    assert not list(site.glob("api/*._*"))


def test_a_link_to_a_cell_reaches_its_heading_in_both_editions(site):
    for folder, heading in [("", "files"), ("ja", "ファイル")]:
        text = build_site.with_heading_links(NOTEBOOKS / folder / "my_river.ipynb")
        assert f"(my_river.ipynb#{heading})" in text
        assert "cell-id" not in (site / "notebooks" / folder / "my_river.html").read_text("utf-8")


def test_every_lesson_reads_well_without_another_host(site, page):
    foreign = []

    def refuse(route):
        foreign.append(route.request.url)
        route.abort()

    page.route(lambda url: not url.startswith("file:"), refuse)
    page.set_viewport_size({"width": 375, "height": 700})
    for path in EVERY_NOTEBOOK:
        name = path.relative_to(NOTEBOOKS).with_suffix(".html")
        page.goto((site / "notebooks" / name).as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        cells = nbformat.read(path, as_version=4).cells
        outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
        pictures = page.evaluate("[...document.images].filter(each => each.naturalWidth).length")
        stills = sum("image/png" in output for output in outputs)
        assert pictures == stills + len(films_in(path)), name
        download = site / "notebooks" / name.parent / page.get_attribute("a[download]", "href")
        assert download.read_bytes() == path.read_bytes(), name
        assert page.locator("mjx-container").count() >= page.locator(".math").count(), name
        assert page.locator("mjx-merror").count() == 0, name
        assert page.locator("details pre").count() >= 3, name
        assert page.locator("details pre:visible").count() == 0, name
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, name
        # Markup that shows as it was typed. Bold beside Japanese punctuation is the usual cause.
        page.evaluate("document.querySelectorAll('p code').forEach(code => code.remove())")
        prose = " ".join(page.locator("article p").all_text_contents())
        assert "**" not in prose and "$" not in prose, name
    assert foreign == []


@pytest.mark.parametrize(
    ("width", "folder", "words"), [(375, "ja", "動かせない"), (1400, "", "cannot")]
)
def test_a_lesson_can_be_taken_away_and_its_explorer_watched(site, page, width, folder, words):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto((site / "notebooks" / folder / "00_start_here.html").as_uri())
    page.click("#run-it summary")
    assert f"python run.py --lang {folder or 'en'}" in page.inner_text("#run-it")
    assert "installing.html" in page.get_attribute("#run-it ol a", "href")
    explorer = page.locator(".explorer").first
    assert words in explorer.inner_text()
    for shown in (".webp", ".png"):
        picture = explorer.locator("img:visible")
        assert picture.get_attribute("src").endswith(shown)
        assert 0.4 * width < picture.bounding_box()["width"] < width
        explorer.locator("input").check()
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_search_finds_any_part_of_a_japanese_phrase(site, page):
    for query, wanted, unwanted in [
        ("カバー率", "ja/11_", "ja/01_"),
        ("浮子", "ja/14_", "ja/01_"),
        ("鵡", "ja/01_", "ja/09_"),
        ("ﾃｨｰｾﾝ法　等雨量線", "ja/12_", "ja/01_"),
        ("ＳＬＳＣ", "ja/09_", "ja/01_"),
        ("isohyets", "notebooks/12_", "notebooks/01_"),
    ]:
        page.goto(f"{(site / 'search.html').as_uri()}?q={quote(query)}")
        page.wait_for_selector(".search-summary:has-text('finished')")
        found = page.eval_on_selector_all(".search a", "links => links.map(a => a.href).join()")
        assert wanted in found and unwanted not in found, query


def test_japanese_manual_pages_join_the_site_when_there_are_any(tmp_path, monkeypatch):
    root = tmp_path / "root"
    for folder in ("docs/ja", "notebooks/ja"):
        (root / folder).mkdir(parents=True)
    (root / "README.md").write_text("# Course")
    monkeypatch.setattr(build_site, "ROOT", root)
    for exists in (False, True):
        if exists:
            (root / "docs/ja/installing.md").write_text("[English](../../README.md)")
        pages = tmp_path / str(exists)
        build_site.gather(pages, tmp_path / "built")
        assert ("docs/ja/*" in (pages / "index.md").read_text("utf-8")) == exists
        box = build_site.how_to_run(root / "notebooks/ja/00.ipynb")
        assert ("docs/ja/installing.md" in box) == exists
    assert (pages / "docs/ja/installing.md").read_text() == "[English](../../index.md)"


@pytest.mark.parametrize("path", EVERY_NOTEBOOK, ids=lambda path: str(Path(*path.parts[-2:])))
def test_every_stored_explorer_has_a_small_film(path):
    films = films_in(path)
    cells = nbformat.read(path, as_version=4).cells
    outputs = [each for cell in cells for each in cell.get("outputs", [])]
    explorers = [
        each
        for each in outputs
        if each.get("metadata", {}).get(HAS_STAND_IN) and "image/png" in each.data
    ]
    assert len(films) == len(explorers), "Refresh the notebook."
    for film in films:
        assert Image.open(BytesIO(film)).n_frames > 1 and len(film) < 2 * explorer_films.MOST_BYTES


def test_a_film_shows_the_explorer_at_other_values_and_leaves_its_controls():
    explorer = linearity()
    before = explorer._values()
    readouts = [explorer.readout for _ in explorer_films.frames_of(explorer)]
    assert len(set(readouts)) >= 3 and explorer._values() == before
