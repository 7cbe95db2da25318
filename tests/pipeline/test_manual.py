"""The manual's examples, run as they are printed."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest

import sf6eos
from support import ROOT, close

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL
    )


def run_commands(cli, block, project=None):
    """Check that each `$ command` prints the lines below it; `...` stands for anything."""
    for command, expected in re.findall(r"\$ (.*)\n((?:[^$].*\n)*)", block):
        program, *arguments = shlex.split(command, comments=True)
        if program == "sf6eos":
            printed = " ".join(cli(*arguments).split())
            for piece in re.split(r"\.\.\.|\n", expected):
                assert " ".join(piece.split()) in printed, command
        elif program == "snakemake":
            project.snakemake(*arguments)
        else:
            assert program == "cp"
            (shutil.copytree if "-r" in arguments else shutil.copy)(*arguments[-2:])


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_examples(page, cli, finished, monkeypatch, capsys):
    monkeypatch.chdir(finished.path)
    assert blocks(page, "python")
    for block in blocks(page, "python"):
        exec(block, {})
    capsys.readouterr()
    for block in blocks(page, "console"):
        run_commands(cli, block)


def test_the_example_of_a_vessel():
    end = runpy.run_path(str(ROOT / "docs" / "example" / "vessel.py"))["end"]
    assert end.phase == "two_phase" and 256 < end.T_K < 257


def test_the_example_of_planning(cli, finished, monkeypatch):
    (block,) = blocks("docs/planning.md", "console")
    monkeypatch.chdir(finished.path)
    run_commands(cli, block.replace("docs/example", shlex.quote(str(ROOT / "docs/example"))))


def test_the_example_of_switchgear(cli):
    (block,) = blocks("docs/switchgear.md", "console")
    run_commands(cli, block)


@pytest.mark.slow
def test_the_worked_example_of_own_data(project, cli, monkeypatch):
    monkeypatch.chdir(project.path)
    shutil.copytree(ROOT / "docs", "docs")
    first, second = blocks("docs/own-data.md", "console")
    run_commands(cli, first, project)
    project.append("raw_data/datasets.yaml", "\n" + blocks("docs/own-data.md", "yaml")[0])
    run_commands(cli, second, project)
    (example,) = blocks("docs/own-data.md", "python")
    printed = subprocess.check_output([sys.executable, "-c", example], text=True)
    assert float(printed) == close(sf6eos.load("results").at(T=250, p=2e5).rho_kg_m3, 1e-4)
    notice = project.table("compare/summary").query("topic == 'notice'").sentence.iloc[0]
    assert "Funke's single-phase" not in notice
    assert "Funke's saturation" in notice
    assert not project.table("fits/unified/residuals").query("dataset == 'standin_pvt'").used.any()
    assert project.table("compare/outliers")[["dataset", "row"]].to_numpy().tolist() == [
        ["my_isotherms", 9]
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_sections_find_their_heading(page):
    for target, section in re.findall(r"\]\(([^)#]*)#([^)]+)", page.read_text(encoding="utf-8")):
        text = (page.parent / target if target else page).read_text(encoding="utf-8")
        headings = re.findall(r"^#+ (.*)", text.lower(), re.MULTILINE)
        assert section in [re.sub(r"[^\w -]", "", line).replace(" ", "-") for line in headings]


def test_the_readmes_rows_are_those_of_the_tables(eos):
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\d+) \| ([\d.]+) \| (\w+) \| (.*) \|$", text, re.MULTILINE)
    assert rows
    for T, p, phase, cells in rows:
        state = eos.at(T=float(T), p=1e6 * float(p), uncertainty=True)
        exact = [state.rho_kg_m3, state.rho_std_kg_m3, state.cp_J_kgK, state.cp_std_J_kgK]
        exact += [state.w_m_s, state.w_std_m_s]
        assert state.phase == phase
        for value, printed in zip(exact, re.findall(r"[\d.]+", cells), strict=True):
            assert round(value, len(printed.partition(".")[2])) == float(printed)
