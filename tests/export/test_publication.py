"""The equation as it is published."""

import json
import shutil
import subprocess
from decimal import Decimal

import pandas as pd
import pytest

from printed_equation import Printed
from sf6eos.export.latex import equation_tex
from sf6eos.export.publication import CHECKED, equation_json, set_table
from sf6eos.fitting.both_fits import fit_both
from sf6eos.properties.equation import Equation
from sf6eos.settings.config import Config
from support import close, refined

HOSTILE = r"[50% & $x_1^2$ #~] \input{secret} Петров ρ₂ Δ−≲ 六"


def estimate():
    prior, form, fluid = refined("Ethanol", like="n-Octane")
    fit = fit_both(prior.observations, prior.datasets, form, Config(), fluid).unified
    return Equation(fit.model)


@pytest.mark.parametrize("is_estimate", [False, True])
def test_a_program_that_follows_the_printed_formulas_gives_the_check_values(eos, is_estimate):
    printed = Printed(equation_json(estimate() if is_estimate else eos))
    rows = printed.record["check_values"]
    assert {row["state"] for row in rows} >= {
        "gas",
        "liquid",
        "next to the critical point",
        "saturated vapour",
    }
    for row in rows:
        if row["state"].startswith("saturated"):
            near = [
                own["rho_kg_m3"] * Decimal("1.0001")
                for own in rows[-4:]
                if own["T_K"] == row["T_K"]
            ]
            found = printed.saturation(row["T_K"], near)[row["state"]]
        else:
            found = printed.state(row["T_K"], row["rho_kg_m3"])
        for name in CHECKED[1:]:
            assert float(found[name]) == close(float(row[name]), 1e-8), (row["state"], name)


@pytest.fixture(scope="module")
def document(finished, eos):
    datasets = finished.table("ingest/datasets").assign(title=HOSTILE, citation=HOSTILE + "\n\n%")
    return equation_tex(
        eos, set_table(finished.table("fits/unified/residuals"), datasets), datasets
    )


def test_a_ledgers_text_stays_text(document):
    assert r"{[}50\% \& \$x\_1\textasciicircum{}2\$ \#" in document
    assert "\\input" not in document


def test_signs_and_numbers_are_printed_as_they_were_typed(document):
    for code, sign in {"0394": r"\Delta", "2212": "{-}", "041F": r"\CYRP"}.items():
        assert sign in document.partition(f"DeclareUnicodeCharacter{{{code}}}")[2].splitlines()[0]
    assert "$1.239$" in document
    assert r"T_\mathrm{c} = (318.7227 \pm 0.0020)" in document


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no LaTeX")
def test_it_compiles(document, tmp_path):
    (tmp_path / "a.tex").write_text(document, encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stdout[-2000:]


def test_the_files_and_the_report_have_every_digit(finished):
    record = json.loads((finished.results / "export/equation.json").read_text())
    fitted = finished.table("fits/unified/parameters").set_index("name").value
    assert record["regular_terms"][0]["n"] == fitted["n1"]
    for name in ("export/equation.tex", "report/index.html"):
        text = (finished.results / name).read_text(encoding="utf-8")
        assert all(repr(record["constants"][symbol]) in text for symbol in ("Tc", "B0", "A", "C"))


def test_the_table_of_sets_leaves_outliers_out_of_its_means():
    rows = pd.DataFrame(
        {"observed": [100.0, 100, 100], "predicted": [99, 103, 50], "T_K": [300, 310, 320]}
    )
    rows = rows.assign(dataset="a", origin="measured", quantity="density", p_Pa=2e6)
    rows = rows.assign(used=[True, True, False], reason=[None, None, "outlier"])
    (row,) = set_table(rows, pd.DataFrame({"dataset": ["a"], "title": ["A"]})).itertuples()
    assert (row.values, row.fitted, row.highest_T_K, row.lowest_p_MPa) == (3, 2, 320, 2)
    assert (row.bias, row.mean_absolute_deviation) == close((-1, 2))
