"""What a file or a ledger leaves unsaid is not taken as excellent, exact or independent."""

import pandas as pd
import pytest

from sf6eos.data.laboratories import laboratories
from sf6eos.data.ledger import Dataset
from sf6eos.data.observations import ingest
from sf6eos.fluid import SF6
from support import close, read
from thermoml_text import paper


def test_an_expanded_uncertainty_with_no_factor_is_kept_whole(tmp_path):
    text = paper([(280, 5000, 1564.3)], std=15.6).replace("nStdUncert", "nExpandUncert")
    observations, reading = read(tmp_path, text, "thermoml")
    assert list(observations.uncertainty) == [15.6]
    assert "taken whole" in reading.notes[0][1]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ({"density_offset": 0.002, "dead_volume_fraction": 0.06}, [5e-4, 5e-3]),
        ({"density_offset": -1.5e-4, "dead_volume_fraction": 0}, [5e-6, 5e-3]),
        (
            {"density_offset": 0, "dead_volume_fraction": 0.1, "density_offset_uncertainty": 0},
            [0, 5e-3],
        ),
    ],
)
def test_a_cell_s_constant_is_as_uncertain_as_its_last_digit(tmp_path, cell, expected):
    (path := tmp_path / "cell.csv").write_text("Tc_minus_T_K,y\n0.1,0.01\n")
    described = ingest([Dataset("cell", path, "meniscus", cell=cell)], SF6).datasets.iloc[0]
    stds = described[["density_offset_uncertainty", "dead_volume_uncertainty"]]
    assert list(stds) == close(expected)


def test_papers_with_the_last_author_or_two_authors_in_common_are_of_one_laboratory():
    authors = {
        "a": ["Alpha, A.[Anna]", "Omega, O."],
        "b": ["Beta, B.", "Gamma, G.", "Omega, O.[Otto]"],
        "c": ["Gamma, G.", "Beta, B.", "Delta, D."],
        "visitor": ["Alpha, A.", "Zeta, Z."],
        "moved": ["Omega, O."],
        "table": [],
        "mine": [],
    }
    found = laboratories(authors, {"moved": "here", "mine": "here"})
    assert found == dict.fromkeys("abc", "a") | dict.fromkeys(("moved", "mine"), "mine")


def test_a_record_s_authors_reach_the_observations(tmp_path):
    entries = []
    for name, author in (("a", "Alpha, A."), ("b", "Alpha, A."), ("c", "Beta, B.")):
        (path := tmp_path / f"{name}.xml").write_text(paper([(280, 5000, 1564.3)], author))
        entries.append(Dataset(name, path, "thermoml"))
    found = ingest(entries, SF6).observations.laboratory
    pd.testing.assert_series_equal(found, pd.Series(["a", "a", None], dtype="str", name=found.name))
