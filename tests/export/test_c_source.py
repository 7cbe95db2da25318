"""The exported C and Fortran. What has no compiler here is skipped."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import sf6eos
from compiled import PAIRS, Compiled, disagreements, write_files
from sf6eos.export.c_source import c_files
from sf6eos.fitting.both_fits import fit_both
from sf6eos.properties.equation import Equation
from sf6eos.properties.storage import load_fit
from sf6eos.settings.config import Config
from support import ROOT, close, refined
from sweep import COLD_FITS, sample

STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror", "-O2"]
BAD_INPUT, OUT_OF_RANGE, SOLID, ON_THE_LINE = 1, 2, 3, 4


def needs(compiler):
    return pytest.mark.skipif(not shutil.which(compiler), reason=f"there is no {compiler}")


def built(folder, *command):
    """What the program prints."""
    for words in ([*command, "-lm", "-o", "program"], ["./program"]):
        done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def an_estimate():
    prior, terms, fluid = refined("Ethanol", like="n-Octane")
    return Equation(
        fit_both(prior.observations, prior.datasets, terms, Config(), fluid).unified.model
    )


FITS = {
    "SF6": lambda: sf6eos.load(zero="IIR"),
    "water": lambda: load_fit(COLD_FITS / "water"),
    "an estimate": an_estimate,
}


@needs("cc")
@pytest.mark.parametrize(
    "name", ["SF6", "water", pytest.param("an estimate", marks=pytest.mark.slow)]
)
def test_every_state_of_the_sweep_is_that_of_the_library(tmp_path, name):
    eos = FITS[name]()
    wrong = disagreements(eos, Compiled(eos, tmp_path), sample(eos, 4000, seed=0))
    assert not any(wrong.values()), wrong


@needs("cc")
def test_none_fails_on_the_edge_of_the_dome_next_to_Tc(eos, tmp_path):
    line = eos.saturation(T=eos.critical.T_K * (1 - np.geomspace(1e-11, 1e-7, 300)))
    rho = np.concatenate([line.liquid_rho_kg_m3 * (1 + 1e-7), line.vapour_rho_kg_m3 * (1 - 1e-7)])
    states = eos.state(T=np.tile(line.T_K, 2), rho=rho)
    compiled = Compiled(eos, tmp_path)
    for number, column in ((2, "h_J_kg"), (3, "s_J_kgK")):
        found = compiled.states(number, states.p_Pa, states[column])
        assert found.rho_kg_m3.tolist() == close(rho, 1e-5)


@needs("cc")
def test_a_state_that_does_not_exist_says_why(eos, tmp_path):
    compiled, point = Compiled(eos, tmp_path), eos.critical

    def status(**inputs):
        row = compiled.states(PAIRS.index(tuple(inputs)), *([x] for x in inputs.values())).iloc[0]
        assert np.isnan(row.T_K) == bool(row.status)
        return row.status

    assert status(T=np.nan, p=1e5) == BAD_INPUT
    assert (
        status(T=700, p=1e5) == status(T=320, quality=0.5) == status(p=1e5, h=1e7) == OUT_OF_RANGE
    )
    assert status(T=225, p=1e8) == status(p=1e5, quality=0) == status(p=1e8, s=-1e4) == SOLID
    assert status(T=225, rho=2500) == SOLID
    assert status(T=300, p=eos.saturation(T=300).p_Pa[0]) == ON_THE_LINE
    for number, first, second in ((0, point.T_K, point.rho_kg_m3), (1, point.T_K, point.p_Pa)):
        row = compiled.states(number, [first], [second]).iloc[0]
        assert (row.p_Pa, row.rho_kg_m3, row.cp_J_kgK) == (point.p_Pa, point.rho_kg_m3, np.inf)


ABSURD = """
#include <math.h>
#include "fluid.h"
int main(void) {
    const double x[] = {NAN, INFINITY, -INFINITY, 0, -1, 1e-320, 1e-199, 1e-9, 0.5, 1, 223, 300,
        625, 742, 2e3, -1e3, -1e5, 1e5, 3.755e6, 1.5e8, 1e11, -1e11, 1e308, sf6eos_SF6.Tc_K,
        sf6eos_SF6.pc_Pa, sf6eos_SF6.rho_c_kg_m3};
    const int count = sizeof x / sizeof *x;
    sf6eos_result r;
    for (int pair = -1; pair < 9; pair++)
        for (int i = 0; i < count * count; i++) {
            const int status = sf6eos_state(&sf6eos_SF6, pair, x[i / count], x[i % count], &r);
            if (!status != !isnan(r.T_K + r.p_Pa + r.h_J_kg)) return 1;
            if (status == SF6EOS_NOT_CONVERGED || !*sf6eos_message(status)) return 1;
        }
    return sf6eos_state(0, 0, 300, 1, &r) != SF6EOS_BAD_INPUT;
}
"""


@needs("cc")
def test_absurd_inputs_are_clean_under_the_sanitizers(eos, tmp_path):
    write_files(eos, tmp_path)
    (tmp_path / "main.c").write_text(ABSURD)
    checks = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    built(tmp_path, "cc", "-std=c99", *STRICT, *checks, "main.c", "sf6eos.c", "fluid.c")


TWO_FLUIDS = """
#include <stdio.h>
#include "fluid.h"
#include "other/fluid.h"
int main(void) {
    sf6eos_result r, other;
    sf6eos_state(&sf6eos_SF6, SF6EOS_T_RHO, 320.0, 742.0, &r);
    sf6eos_state(&sf6eos_R_1_E, SF6EOS_T_P, 300.0, 1e5, &other);
    printf("%.17g %.17g\\n%s", r.cp_J_kgK, other.rho_kg_m3, sf6eos_R_1_E.fit);
}
"""


@pytest.mark.parametrize(
    "compiler",
    [
        pytest.param(["cc", "-std=c99"], marks=needs("cc")),
        pytest.param(["c++"], marks=needs("c++")),
    ],
)
def test_two_fluids_in_one_program_with_no_warning(eos, tmp_path, compiler):
    water, text = load_fit(COLD_FITS / "water").model, 'a "fit" ??/ */ \\ %s\nжидкость'
    other = Equation(replace(water, fluid=replace(water.fluid, name="R-1(E)")), source=text)
    write_files(eos, tmp_path)
    write_files(other, tmp_path / "other")
    (tmp_path / "main.c").write_text(TWO_FLUIDS)
    printed = built(tmp_path, *compiler, *STRICT, "main.c", "sf6eos.c", "fluid.c", "other/fluid.c")
    numbers, fit = printed.split("\n", 1)
    expected = eos.at(T=320, rho=742).cp_J_kgK, other.at(T=300, p=1e5).rho_kg_m3
    assert ([*map(float, numbers.split())], fit) == (close(expected), text)


@needs("gfortran")
def test_the_piston_effect_follows_its_known_solution(eos, tmp_path):
    write_files(eos, tmp_path)
    sources = [
        "sf6eos.f90",
        "fluid.f90",
        ROOT / "docs" / "example" / "piston.f90",
        "sf6eos.c",
        "fluid.c",
    ]
    printed = built(tmp_path, "gfortran", *STRICT, *sources)
    time, computed, theory = np.loadtxt(printed.splitlines()).T
    # The layers are thin enough for a few thousandths.
    assert computed == close(theory, 0, 0.005)
    assert (time[-1] > 3, theory[-1] > 0.7) == (True, True)


def test_a_run_writes_its_own_fit_and_the_common_source(finished):
    ours = c_files(sf6eos.load(finished.results))
    for name in ("sf6eos.h", "sf6eos.c", "sf6eos.f90", "fluid.h", "fluid.f90"):
        assert (finished.results / "export" / "c" / name).read_text() == ours[name]
    critical = sf6eos.load(finished.results).critical
    assert f"{critical.T_K!r}, " in (finished.results / "export" / "c" / "fluid.c").read_text()
