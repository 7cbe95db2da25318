"""Programs, configs and ledgers that were written for a release keep working."""

import json
import pickle
from functools import reduce
from importlib import import_module

import pytest

import interface
from sf6eos._released.moves import MODULES
from sf6eos.data.yaml_files import schema
from support import ROOT, close

RELEASED = json.loads((ROOT / "tests" / "fixtures" / "released_interface.json").read_text())


def accepts_every_old_call(old, new):
    """Old parameters keep their names, places and defaults, and new ones are optional."""

    def positional(names):
        return [name.rstrip("=") for name in names if not name.startswith("*")]

    kept = all({n, f"{n}=", n.lstrip("*"), f"{n.lstrip('*')}="} & set(new) for n in old)
    needed = {
        name.lstrip("*") for name in new if not name.endswith("=") and name[:2] not in "**..."
    }
    in_place = positional(new)[: len(positional(old))] == positional(old)
    return kept and in_place and needed <= {name.lstrip("*") for name in old}


@pytest.mark.parametrize(
    ("new", "is_accepted"),
    [
        (["a", "b=", "c="], True),
        (["a=", "b="], True),
        (["a", "b"], False),
        (["b=", "a="], False),
        (["a", "b=", "*c"], False),
        (["a", "*b="], False),
    ],
)
def test_the_rule_for_signatures(new, is_accepted):
    assert accepts_every_old_call(["a", "b="], new) == is_accepted


@pytest.mark.parametrize("name", RELEASED["names"])
def test_every_name_is_at_its_old_path_with_its_old_signature(name):
    module = import_module(name)
    for member, old in RELEASED["names"][name].items():
        value = reduce(getattr, member.split("."), module)
        if old is not None:
            assert accepts_every_old_call(old, interface.signature(value)), member


def test_an_old_program_runs(shipped, eos):
    import sf6eos.fitting.direct
    from sf6eos.fitting.critical_inputs import CriticalInputs
    from sf6eos.fitting.unified import fit_unified
    from sf6eos.fitting.unified_problem import unified_observations
    from sf6eos.models.binodal import Binodal
    from sf6eos.pipeline.config import complete_config

    import sf6eos.fitting.equation.fit
    from sf6eos.fitting.coexistence import coexistence_observations

    config, table = complete_config({}), shipped.observations
    rows = coexistence_observations(table, shipped.datasets)
    direct = sf6eos.fitting.direct.fit_direct(rows, config["binodal"], 5).fit
    inputs = CriticalInputs.from_curve(direct.curve, direct.free, direct.factor)
    settings = config["unified"] | {"max_iterations": 50}
    fit = fit_unified(unified_observations(table), inputs, eos.model.form, settings, 5)
    assert isinstance(direct.curve, Binodal)
    # It hands over no cell, so its fit is that without the heights.
    rows = table[table.quantity != "meniscus_height"]
    same = sf6eos.fitting.equation.fit.fit_unified(
        unified_observations(rows), inputs, eos.model.form, settings, 5
    )
    assert fit.model.critical.p_Pa == close(same.model.critical.p_Pa)
    assert (
        abs(fit.model.critical.p_Pa - eos.critical.p_Pa)
        < eos.saturation(T=eos.critical.T_K, uncertainty=True).p_std_Pa[0]
    )
    assert pickle.loads(b"csf6eos.models.binodal\nBinodal\n.") is Binodal


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from sf6eos.fitting.direct import nothing  # noqa: F401
    assert all(import_module(f"sf6eos.{new}") for new in MODULES.values())


def test_flags_keys_and_rules():
    now = {
        "flags": interface.flags(),
        "keys": {name: interface.keys(schema(name)) for name in RELEASED["keys"]},
        "rules": {"all": interface.rules(ROOT)},
    }
    for part, groups in now.items():
        for name, released in RELEASED[part].items():
            assert set(released) - set(groups[name]) == set(), name
