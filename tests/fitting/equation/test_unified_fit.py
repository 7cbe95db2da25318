from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from band_coverage import Synthetic, coverage
from honest_coverage import errors_in_sigma
from sf6eos.errors import (
    InputError,
    InsufficientDataError,
    NotConvergedError,
    UnstableEquationError,
)
from sf6eos.fitting.conditions import knowledge
from sf6eos.fitting.conditions.stability import check_stability
from sf6eos.fitting.terms.file import DEFAULT_TERMS, read_form
from sf6eos.models.critical_series import constraint_rows
from sf6eos.papers.apfelbaum.fit import fit_zeno
from sf6eos.papers.bezverkhy.fit import fit_combined
from sf6eos.properties.equation import Equation
from sf6eos.settings.config import Config
from support import ROOT, close, measured

GRID = dict(
    zip("Tp", np.meshgrid(np.linspace(315, 625, 30), np.geomspace(1e5, 1.5e8, 30)), strict=True)
)


@pytest.fixture(scope="module")
def synthetic():
    return Synthetic()


def largest_density_change(model, eos):
    return (Equation(model).state(**GRID).rho_kg_m3 / eos.state(**GRID).rho_kg_m3 - 1).abs().max()


def test_known_coefficients_are_recovered(synthetic, monkeypatch):
    truth = synthetic.truth.model
    monkeypatch.setattr(
        synthetic,
        "config",
        Config(unified=dict(synthetic.config.unified) | {"ridge": 1e-7, "smoothness": 0}),
    )
    monkeypatch.setattr(knowledge, "_SIZES_WITH_SMOOTH_TERMS", np.full(6, 1e6))
    inputs = np.array([truth.Tc, truth.rho_c, truth.B0, 2 * truth.diameter_ratio - 2])
    assert synthetic.refit(synthetic.exact, inputs=inputs).model.unknowns == close(
        truth.unknowns, 1e-5, 1e-7
    )


def test_the_constraints_hold_exactly(eos):
    matrix, target = constraint_rows(eos.model.form.terms)
    assert np.linalg.matrix_rank(matrix) == 8
    assert matrix @ eos.model.coefficients[2:] == close(target, 0, 1e-10)


@pytest.mark.slow
def test_two_sigma_bands_cover_the_truth_for_several_laboratories():
    shares = coverage(Synthetic(thinning=5), 24)
    assert 0.90 < shares.mean() < 0.99
    assert shares.min() > 0.8


@pytest.mark.parametrize("laboratories", [4, 8])
@pytest.mark.slow
def test_the_bands_also_cover_a_truth_of_another_form(laboratories):
    """They hold the truth, and not by being wide: the errors reach a fair part of each."""
    errors = pd.concat([errors_in_sigma(laboratories, seed) for seed in range(2)])
    by_property = errors.groupby(level=0)
    assert by_property.agg(lambda sizes: sizes.le(2).mean()).mean() >= 0.88
    assert by_property.max().min() > 0.1
    assert errors.median() > 0.2


@pytest.fixture(scope="module")
def with_48_terms(shipped, fit):
    return fit(shipped.observations, ROOT / "config" / "terms48.csv")[0].model


def test_the_48_terms_agree_with_the_packaged_ones_within_their_uncertainty(with_48_terms, eos):
    own, other = eos.state(**GRID, uncertainty=True), Equation(with_48_terms).state(**GRID)
    assert ((other.rho_kg_m3 - own.rho_kg_m3).abs() / own.rho_std_kg_m3).max() < 3


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "scatter_is_stated"), [(0, True), (1, False)])
def test_funke_like_noise_goes_through_every_fit(shipped, fit, eos, seed, scatter_is_stated):
    table, random = shipped.observations, np.random.default_rng(seed)
    hottest = table.query("dataset == 'standin_saturation' and T_K == 318.6")
    hotter = [
        hottest.assign(
            T_K=T,
            row=row,
            value=[
                PropsSI(key, "T", T, "Q", q, "SF6")
                for key, q in ("P0", "D0", "D1")
                for q in [int(q)]
            ],
        )
        for row, T in enumerate((318.65, 318.69), 100)
    ]
    table = pd.concat([table, *hotter], ignore_index=True)
    funke = table.dataset.isin(["standin_saturation", "standin_pvt"]) & table.quantity.str.endswith(
        "density"
    )
    scatter = np.where((table.quantity != "density") & (table.T_K > 314.7), 5e-3, 1.5e-4)
    table.loc[funke, "value"] *= (1 + scatter * random.normal(size=len(table)))[funke]
    table.loc[funke, "uncertainty"] = (table.value * (scatter if scatter_is_stated else 1.5e-4))[
        funke
    ]
    table["rho_kg_m3"] = table.rho_kg_m3.mask(table.dataset == "standin_pvt", table.value)
    result, tables = fit(table)
    assert result.model.Tc == close(318.71, 0, 0.02)
    assert largest_density_change(result.model, eos) < 1e-3
    assert (
        (tables["residuals"].used.mean() == 1)
        if scatter_is_stated
        else (tables["residuals"].used.mean() > 0.997)
    )
    assert fit_combined(tables["residuals"])["status"].fitted.all()
    assert fit_zeno(Equation(result.model))["status"].fitted.all()


@pytest.mark.parametrize(
    ("row", "column", "factor"),
    [
        (14, "value", 1.3),
        (14, "value", 1.003),
        (3, "value", 10),
        (400, "p_Pa", 10),
        (400, "T_K", 1.5),
        (530, "p_Pa", 1.01),
    ],
)
def test_one_typo_is_listed_and_does_not_bend_the_tables(shipped, fit, eos, row, column, factor):
    table = shipped.observations.copy()
    typo = (table.dataset == "standin_pvt") & (table.row == row)
    table.loc[typo, [column, "rho_kg_m3"] if column == "value" else [column]] *= factor
    result, tables = fit(table)
    assert tables["residuals"].query("not used")[["dataset", "row"]].to_numpy().tolist() == [
        ["standin_pvt", row]
    ]
    assert largest_density_change(result.model, eos) < 1e-5


def test_unusable_points_are_listed_and_metastable_ones_keep_their_branch(shipped, fit, eos):
    boiling = eos.saturation(T=290).iloc[0]
    template = shipped.observations.query("dataset == 'standin_pvt'").head(1)
    cases = [
        ("density", 225, 1e8, 2000, "solid"),
        ("density", 700, 1e6, 25, "outside the range of the equation"),
        ("density", 260, 1.6e8, 2100, "outside the range of the equation"),
        ("density", 300, 2.4e6, 742, "inside the two-phase region"),
        ("density", 300, np.nan, 60, "no pressure is given"),
        ("vapour_pressure", 318.73, 3.755e6, 3.755e6, "above the fitted Tc"),
        ("vapour_pressure", eos.critical.T_K - 1e-5, np.nan, 3.755e6, "too close to the fitted Tc"),
        ("density", 290, boiling.p_Pa * (1 - 5e-5), boiling.liquid_rho_kg_m3, ""),
        ("density", 290, boiling.p_Pa * (1 + 5e-5), boiling.vapour_rho_kg_m3, ""),
        ("cp", 400, 5e6, eos.state(T=400, p=5e6).cp_J_kgK[0], ""),
    ]
    extra = [
        template.assign(
            dataset="mine",
            quantity=q,
            T_K=T,
            p_Pa=p,
            value=v,
            rho_kg_m3=v if q == "density" else np.nan,
            uncertainty=np.nan,
        )
        for q, T, p, v, _ in cases
    ]
    mine = fit(pd.concat([shipped.observations, *extra], ignore_index=True))[1]["residuals"].query(
        "dataset == 'mine'"
    )
    assert list(mine.reason.fillna("")) == [case[-1] for case in cases]
    assert mine.predicted[:3].isna().all()
    assert list(mine.predicted[-3:]) == close(list(mine.observed[-3:]), 2e-4)


def test_failures_have_names(shipped, fit):
    with pytest.raises(NotConvergedError, match="did not converge in 1 iterations"):
        fit(shipped.observations, max_iterations=1)
    with pytest.raises(InsufficientDataError, match="single-phase"):
        fit(shipped.observations.query("quantity != 'density'"))


def test_a_failed_fit_names_the_set_and_the_region(shipped, fit):
    liquid = shipped.observations.query("dataset == 'standin_pvt' and value > 1600")
    with pytest.raises(NotConvergedError, match="set mine: 43 values of density at 225 to 280 K"):
        fit(pd.concat([shipped.observations, measured(liquid, 1.02)]), max_iterations=4)


def test_the_settings_of_the_first_release_still_fit(shipped, fit, eos):
    result, _ = fit(shipped.observations, gamma_plus=0.045, gamma_plus_uncertainty=0.002)
    assert 1 / result.model.coefficients[0] == close(0.045, 0.01)
    change = Equation(result.model).state(**GRID).rho_kg_m3 / eos.state(**GRID).rho_kg_m3 - 1
    assert change.abs().mean() < 2e-4  # GW's own uncertainty, at its best


def test_an_unstable_equation_is_caught(eos):
    """A term too far from the critical point to touch the constraints bends hot isotherms."""
    form = eos.model.form
    terms = replace(
        form.terms, exponents=np.vstack([form.terms.exponents, [1, 0, 0, 50, 1.5, 400, 0.6]])
    )
    bent = replace(
        eos.model,
        form=replace(form, terms=terms),
        coefficients=np.append(eos.model.coefficients, 0.1),
    )
    with pytest.raises(UnstableEquationError, match="dp/drho <= 0"):
        check_stability(bent)


def test_a_bad_terms_file_is_refused_by_row_and_column(tmp_path):
    lines = DEFAULT_TERMS.read_text().splitlines()
    (tmp_path / "terms.csv").write_text("\n".join([*lines[:3], "0" + lines[3][1:], *lines[4:]]))
    with pytest.raises(InputError, match="row 4, column d"):
        read_form(tmp_path / "terms.csv")


def test_a_prior_that_gives_no_equation_alone_is_a_recorded_fallback(shipped, fit, monkeypatch):
    def fail(*_):
        raise NotConvergedError("no dome")

    monkeypatch.setattr("sf6eos.fitting.equation.start.from_prior", fail)
    table = fit(shipped.observations)[1]["decisions"].set_index("decision")
    assert list(table.index[table.is_fallback]) == ["start"]
    assert all(cause in table.reason["start"] for cause in ("no dome", "covariance"))
