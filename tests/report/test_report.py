import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

from sf6eos.report.catalogue import CHAPTERS
from sf6eos.report.pages.rounding import with_uncertainty
from sf6eos.storage.artifacts import read_metadata

# The shipped data have no quantity in two sets.
EMPTY = {"laboratory_comparison"}
PAGE_OF = {item.name: chapter.page for chapter in CHAPTERS.values() for item in chapter.figures}
FIGURES = [name for name in PAGE_OF if name not in EMPTY]
ON_THE_INDEX = [name for name in FIGURES if PAGE_OF[name] == "index"]
LINKS_THAT_LEAVE = (
    "[...document.links].filter(a => !document.getElementById(a.hash.slice(1))).map(a => a.href)"
)
HOSTILE = "<script>alert(1)</script> $x^$"


def page_of(checkout, name="index"):
    return (checkout.results / "report" / f"{name}.html").read_text(encoding="utf-8")


def test_the_page_is_small_complete_and_opens_with_the_notice(finished):
    page = page_of(finished)
    assert len(page.encode()) < 10e6
    assert page.count("data:image/png") == len(ON_THE_INDEX)
    assert page_of(finished, "papers").count("data:image/png") == len(FIGURES) - len(ON_THE_INDEX)
    assert page.count("Not available") == len(EMPTY)
    assert "Not available" not in page_of(finished, "papers")
    assert 'id="outliers"' not in page
    assert "What reproduces" not in page
    assert re.search(r'id="notice".*calculated stand-ins.*Funke', page[: page.index("<nav>")])


def test_converted_heights_stand_beside_ours_at_equal_distance_from_Tc(finished):
    table = finished.table("compare/converted_heights")
    ratio = table.our_liquid_rho_kg_m3 / table.converted_liquid_rho_kg_m3
    assert (ratio - 1).abs().max() < 0.005  # at equal T, the last differ by 3 %


def test_the_first_screen_speaks_in_words(finished):
    assert not finished.table("compare/summary").sentence.str.contains("_|Bd").any()


def test_the_tables_page_rounds_the_parquet_values_and_marks_the_phase_change(finished):
    page = (finished.results / "report" / "tables.html").read_text(encoding="utf-8")
    state = finished.table("tables/single_phase").query("T_K == 300 and p_Pa == 1e6").iloc[0]
    density = with_uncertainty(state.rho_kg_m3, state.rho_std_kg_m3)
    isobar = page[page.index("<h3>1 MPa") : page.index("<h3>2 MPa")]
    assert f"<td>300.00</td><td>26.85</td><td>gas</td><td>{density}</td>" in isobar
    assert "boils at 265.3 K" in isobar
    assert "calculated stand-ins" in page


@pytest.mark.parametrize(
    ("value", "std", "text"),
    [
        (1845.034, 0.18, "1845.03(18)"),
        (-0.43686, 0.0052, "−0.437(5)"),
        (78827.8, 998, "78800(1000)"),
        (-1e-5, 0.03, "0.00(3)"),
        (12.3456789, float("nan"), "12.346"),
        (float("inf"), float("nan"), "∞"),
    ],
)
def test_rounding(value, std, text):
    assert with_uncertainty(value, std) == text


@pytest.mark.parametrize("name", FIGURES)
def test_each_figure_has_labels_a_caption_its_data_and_a_pdf(finished, name):
    shown = read_metadata(finished.results / "compare" / f"{name}.parquet")["presentation"]
    assert len(shown["caption"]) > 30
    assert all(panel["x_label"] and panel["y_label"] for panel in shown["panels"])
    assert finished.table(f"compare/{name}").dropna(subset=["x", "y"]).panel.nunique() == len(
        shown["panels"]
    )
    assert (
        (finished.results / "report" / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    )


@pytest.mark.skipif(not shutil.which("chromium"), reason="no Chromium")
@pytest.mark.parametrize("width", [1280, 375])
def test_in_a_browser(finished, width):
    address, problems = (finished.results / "report" / "index.html").as_uri(), []
    tables, papers = (address.replace("index.html", f"{n}.html") for n in ("tables", "papers"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": width, "height": 800})
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on(
            "request",
            lambda r: (
                r.url in (address, tables) or r.url.startswith("data:") or problems.append(r.url)
            ),
        )
        page.goto(address)
        assert page.evaluate(LINKS_THAT_LEAVE) == [tables, papers]
        assert page.evaluate("Math.min(...[...document.images].map(i => i.width))") > 0.9 * width
        assert page.evaluate("[...document.images].filter(i => i.naturalWidth > 0).length") == len(
            ON_THE_INDEX
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert (
            page.evaluate("document.querySelector('header').getBoundingClientRect().bottom") < 800
        )
        page.click("header a[href='tables.html']")
        page.wait_for_url(tables)
        assert page.evaluate(LINKS_THAT_LEAVE) == [address]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert problems == []


@pytest.mark.slow
def test_snakemakes_own_report(project):
    project.snakemake("--report", "report.html")
    page = (project.path / "report.html").read_text(encoding="utf-8")
    for text in ("The coexistence curve", "Property tables", "zero of enthalpy and entropy"):
        assert text in page


@pytest.mark.slow
def test_other_data_change_the_page_and_a_failed_model_stops_nothing(project):
    """No meniscus, nothing calculated, and no density in the range of the combined equation."""
    lines = (project.path / "raw_data" / "standin_wide_range.csv").read_text().splitlines()
    for number, line in enumerate(lines[1:], 1):
        T, p, _, rest = line.split(",", 3)
        if float(T) < 341 and float(p) < 13 and number % 40:
            lines[number] = f"{T},,{_},{rest}"
    project.append("raw_data/wide.csv", "\n".join(lines) + "\n400,1,60\n")
    entry = "kind: {}, origin: measured, citation: '" + HOSTILE + "'"
    (project.path / "raw_data" / "datasets.yaml").write_text(
        f"'{HOSTILE}': {{file: wide.csv, {entry.format('single_phase')}}}\n"
        f"dome: {{file: standin_saturation.csv, {entry.format('saturation')}}}\n"
    )
    project.snakemake()
    page = page_of(project)
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    assert 'id="notice"' not in page
    assert "The combined model could not be fitted" in page
    assert "no meniscus heights" in page
    assert list(project.table("compare/outliers").row) == [len(lines) + 1]
    assert project.table("tables/single_phase").rho_kg_m3.count() > 20000


@pytest.mark.slow
def test_the_first_screen_warns_of_extrapolation(project):
    assert "extrapolated" not in "".join(project.table("compare/summary").sentence)
    project.edit(
        "raw_data/datasets.yaml", "standin_wide_range:", "standin_wide_range:\n  role: compare"
    )
    project.snakemake("results/compare/summary.parquet")
    assert "end at 340 K and 12 MPa" in "".join(project.table("compare/summary").sentence)
