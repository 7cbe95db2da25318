"""The options of the command line."""

import argparse
from pathlib import Path
from typing import Any

from sf6eos.data.quantities import TABLE_KINDS
from sf6eos.version import __version__
from sf6eos.zeros import CONVENTIONS

_KINDS = (*TABLE_KINDS, "thermoml")


def _command(
    commands: Any, name: str, module: str, summary: str, *examples: str
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog="examples:\n"
        + "\n".join(f"  sf6eos {name} {example}".rstrip() for example in examples),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(module=module)
    return parser


def _add_temperature(parser: Any) -> None:
    parser.add_argument("--T", help="temperature, such as 300K or 20degC")
    parser.add_argument(
        "--tau", help="T/Tc - 1, in place of T; uncertainties are then at fixed tau"
    )


def _add_property_commands(commands: Any) -> None:
    state = _command(
        commands,
        "state",
        "properties",
        "print the properties of a state, or of a file of states",
        "--T 20degC --p 6bar",
        "--p 2MPa --h -50kJ/kg --format json",
        "--T 300K --quality 0.5 --transport --derivatives --basis molar",
        "--T 320K --p 3.86MPa --T-std 0.1K --p-std 1kPa",
        "--tau 1e-6 --rho 742kg/m3 --uncertainty --transport",
        "--input states.csv --format csv",
    )
    saturation = _command(
        commands, "saturation", "properties", "print both saturated phases", "--T 300K", "--p 10bar"
    )
    for parser in (state, saturation.add_mutually_exclusive_group(required=True)):
        _add_temperature(parser)
        parser.add_argument("--p", help="pressure, such as 6bar; absolute, unless as in 5barg")
    state.add_argument("--rho", help="density, such as 740kg/m3 or 5mol/L")
    state.add_argument("--h", help="enthalpy, such as -50kJ/kg")
    state.add_argument("--s", help="entropy, such as '-0.3 kJ/(kg K)'")
    state.add_argument("--u", help="internal energy, such as -60kJ/kg")
    state.add_argument("--quality", help="the vapour's share of the mass, such as 0.5 or 50%%")
    state.add_argument(
        "--phase", choices=("liquid", "gas"), help="the side to take on the saturation line"
    )
    state.add_argument("--T-std", help="standard uncertainty of the temperature")
    state.add_argument("--p-std", help="standard uncertainty of the pressure")
    state.add_argument(
        "--input", type=Path, metavar="FILE", help="a table of states, with units in its header"
    )
    state.add_argument("--sheet", help="the sheet of a workbook")
    for parser in (state, saturation):
        parser.add_argument(
            "--uncertainty", action="store_true", help="add the fit's standard uncertainties"
        )
        parser.add_argument(
            "--zero", choices=tuple(CONVENTIONS), help="the zero of enthalpy and entropy"
        )
        parser.add_argument(
            "--transport", action="store_true", help="add published transport correlations (SF6)"
        )
        parser.add_argument(
            "--derivatives", action="store_true", help="add partial derivatives and the fugacity"
        )
        parser.add_argument(
            "--basis", choices=("mass", "molar"), default="mass", help="of the output"
        )
        _add_common_options(parser)


def _add_common_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--results",
        metavar="DIR",
        help="a run's results, or `packaged` (default: this project's fit, if it has one)",
    )
    parser.add_argument(
        "--ambient",
        default="101325Pa",
        help="what gauge pressures are relative to (default: %(default)s)",
    )
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table")


def _add_compartment_options(parser: argparse.ArgumentParser) -> None:
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--gauge", action="store_true", help="the pressure is above ambient")
    kind.add_argument(
        "--absolute", action="store_true", help="the pressure is absolute; a unit may say either"
    )
    parser.add_argument(
        "--compensated", action="store_true", help="the pressure is compensated to 20 °C"
    )
    parser.add_argument("--volume", help="the compartment's volume, for the mass")
    parser.add_argument("--sheet", help="the sheet of a workbook")
    parser.add_argument("--fluid", help="check that the fit is of this gas; a blend is refused")
    _add_common_options(parser)


def _add_fill(commands: Any) -> None:
    fill = _command(
        commands,
        "fill",
        "fill",
        "print what a pressure reading of a sealed compartment implies",
        "--T 20degC --p 0.65MPa --gauge --volume 250L --at -30degC --at 5degC",
        "--T 5degC --p 5.6barg --volume 250L --to 6.5barg",
        "--input compartments.csv --format csv",
    )
    fill.add_argument("--T", help="temperature, such as 300K or 20degC")
    fill.add_argument("--p", help="pressure, such as 6bar")
    fill.add_argument(
        "--input", type=Path, metavar="FILE", help="a table of T, p and volume, in place of those"
    )
    fill.add_argument(
        "--at",
        action="append",
        metavar="T",
        help="give the pressure at this T too; may be repeated",
    )
    fill.add_argument("--to", metavar="PRESSURE", help="the target of a top-up, at 20 °C")
    fill.add_argument(
        "--resolution",
        default="0.5%",
        help="how close to the vapour pressure counts as on it (default: %(default)s)",
    )
    fill.add_argument("--full", action="store_true", help="the vessel may be full of liquid")
    _add_compartment_options(fill)


def _add_leak(commands: Any) -> None:
    leak = _command(
        commands,
        "leak",
        "leak",
        "find a compartment's leak rate from its log of temperature and pressure",
        "log.csv --absolute --volume 250L",
        "log.csv --gauge --compensated --by Compartment",
        "log.xlsx --gauge --dates day-first --plot density.png",
    )
    leak.add_argument("log", type=Path, help="a table of times, T and p, and perhaps a barometer")
    for flag, what in {
        "--time": "the time",
        "--temperature": "the gas's temperature",
        "--pressure": "the pressure, or the density",
        "--by": "the compartments' names, for one answer each",
    }.items():
        leak.add_argument(flag, metavar="COLUMN", help=f"the heading or the number for {what}")
    leak.add_argument(
        "--ignore", metavar="COLUMN", action="append", help="labels that do not matter"
    )
    leak.add_argument(
        "--time-unit",
        choices=("ns", "us", "ms", "s", "min", "h", "d"),
        help="the unit of a time that is a bare number",
    )
    leak.add_argument(
        "--dates",
        choices=("day-first", "month-first", "year-first"),
        help="how to read a date such as 01/02/2025",
    )
    leak.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw the density against time: png, pdf or svg"
    )
    _add_compartment_options(leak)


def _add_figure_options(parser: argparse.ArgumentParser, of_formats: str) -> None:
    """Those that choose one number of a run."""
    parser.add_argument("column", help="of the tables; with --T alone, of the saturation table")
    _add_temperature(parser.add_mutually_exclusive_group())
    second = parser.add_mutually_exclusive_group()
    second.add_argument("--p", help="pressure, such as 4MPa")
    second.add_argument("--rho", help="density, such as 740kg/m3")
    parser.add_argument(
        "--results", metavar="DIR", help="a run's results (default: this project's)"
    )
    parser.add_argument(
        "--format", choices=("table", "csv", "json"), default="table", help=of_formats
    )
    parser.set_defaults(ambient="101325Pa")


def _add_why_and_plan(commands: Any) -> None:
    why = _command(
        commands,
        "why",
        "why",
        "trace a number of the tables to the sets and rows that made it",
        "rho_kg_m3 --T 300K --p 4MPa",
        "liquid_rho_kg_m3 --T 318.6K --format csv",
        "Tc",
    )
    _add_figure_options(why, "csv and json give the effect of every fitted value")
    plan = _command(
        commands,
        "plan",
        "plan",
        "say how far planned measurements would narrow a number's uncertainty",
        "planned.yaml B0",
        "planned.yaml cp_J_kgK --T 320K --p 4MPa --rows --format csv",
    )
    plan.add_argument(
        "ledger", type=Path, help="its files hold states, and `uncertainty` names what is measured"
    )
    _add_figure_options(plan, "csv and json have std_now and std_after")
    plan.add_argument("--rows", action="store_true", help="list every value to expect")


def _add_pipeline_commands(commands: Any) -> None:
    read = _command(
        commands,
        "read",
        "read",
        "print a data file's observations as the pipeline would take them",
        "table3.txt --kind single_phase",
        "paper.xml --kind thermoml --compound C6F6",
        "raw_data/standin_pvt.csv",
    )
    read.add_argument("file", type=Path)
    read.add_argument("--kind", choices=_KINDS, help="needed unless a ledger lists the file")
    read.add_argument(
        "--ledger", type=Path, help="default: the datasets.yaml beside the file, if any"
    )
    read.add_argument("--sheet", help="the name or number of a workbook's sheet")
    read.add_argument("--compound", help="the name or formula of a compound in a ThermoML file")
    read.add_argument("--fluid", help="the formula or CoolProp name of the fluid, if it is not SF6")
    read.add_argument("--rows", action="store_true", help="add each value's line in the file")

    add = _command(
        commands,
        "add",
        "add",
        "copy a fluid's data into a project, and list them in its ledger",
        "my_project ThermoML.tgz",
        "my_project paper.xml more_papers/",
        "my_project table.csv --kind saturation",
    )
    add.add_argument("folder", type=Path, help="the project")
    add.add_argument("paths", nargs="+", type=Path, help="files, folders, .tgz or .zip archives")
    add.add_argument("--kind", choices=_KINDS, help="what plain tables hold; ThermoML needs none")
    add.add_argument(
        "--origin",
        choices=("measured", "calculated"),
        default="measured",
        help="of plain tables (default: %(default)s)",
    )
    add.add_argument("--fluid", help="start a project for this fluid, if the folder has none")
    add.add_argument("--all", action="store_true", help="list every file taken and skipped")

    audit = _command(
        commands,
        "audit",
        "results",
        "check results against their recorded inputs; exit 1 on a problem",
        "",
        "results/tables/saturation.parquet",
    )
    audit.add_argument(
        "path", nargs="?", type=Path, help="a results folder, or one artifact to describe"
    )
    audit.add_argument(
        "--results",
        type=Path,
        default=Path("results"),
        metavar="DIR",
        help="the folder (default: results)",
    )

    diff = _command(
        commands, "diff", "diff", "compare two results folders", "results_before results"
    )
    diff.add_argument("old", type=Path)
    diff.add_argument("new", type=Path)
    diff.add_argument("--all", action="store_true", help="list every change")

    run = _command(
        commands,
        "run",
        "run",
        "lay out the config and data in a folder, and run the pipeline there",
        "my_project",
        "my_project --fluid CO2",
        "my_project --fluid R1234yf --data ThermoML.tgz",
        "my_project --cores 2 --dry-run",
    )
    run.add_argument("folder", type=Path, help="existing files in it are never overwritten")
    run.add_argument("--fluid", help="a CoolProp name, or a formula (default: SF6)")
    run.add_argument(
        "--data",
        action="append",
        type=Path,
        default=[],
        metavar="PATH",
        help="first add the fluid's records from this file, folder or archive",
    )
    run.add_argument(
        "snakemake", nargs=argparse.REMAINDER, help="options and targets for Snakemake"
    )


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sf6eos",
        description="Thermodynamic properties of sulfur hexafluoride.",
        epilog=(
            "examples:\n  sf6eos state --T 20degC --p 6bar\n  sf6eos run my_project\n  sf6eos "
            "fill --help"
        ),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"sf6eos {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    _add_property_commands(commands)
    _add_fill(commands)
    _add_leak(commands)
    _add_why_and_plan(commands)
    _add_pipeline_commands(commands)
    return parser
