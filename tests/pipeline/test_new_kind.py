import numpy as np
import pandas as pd
import pytest


@pytest.mark.slow
def test_joule_thomson_coefficients_go_from_a_table_to_the_report(project, eos):
    states = eos.state(T=np.linspace(300, 450, 16), p=1e6)
    table = pd.DataFrame({"T_K": states.T_K, "p_MPa": 1, "mu_JT_K_MPa": 1e6 * states.mu_JT_K_Pa})
    table.to_csv(project.path / "raw_data" / "throttle.csv", index=False)
    entry = (
        "throttle: {file: throttle.csv, kind: single_phase, origin: measured, citation: a test}\n"
    )
    project.append("raw_data/datasets.yaml", entry)
    project.snakemake()
    rows = project.table("fits/unified/residuals").query("dataset == 'throttle'")
    assert set(rows.quantity) == {"joule_thomson"}
    assert rows.used.sum() == 16
    assert rows.predicted.to_numpy() == pytest.approx(rows.observed.to_numpy(), rel=1e-3)
    deviations = project.table("compare/data_deviation_plot")
    assert (deviations.series == "throttle (measured)").sum() == 16
    assert "Joule-Thomson" in (project.results / "report" / "index.html").read_text("utf-8")
