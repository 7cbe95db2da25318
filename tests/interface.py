"""The interface of a checkout, as plain data. `tests/fixtures/released_interface.json` was made by

python tests/interface.py CHECKOUT... > tests/fixtures/released_interface.json

for the checkouts of the releases, oldest first, the last with the results of a run in it.
"""

import argparse
import ast
import inspect
import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pyarrow.parquet as pq
import yaml


def signature(function):
    """Names in order. * marks those that must be named, and = those that have a default."""
    marks = {"VAR_POSITIONAL": "...", "VAR_KEYWORD": "**", "KEYWORD_ONLY": "*"}
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception
        return []
    return [
        marks.get(p.kind.name, "") + p.name + "=" * (p.default is not p.empty) for p in parameters
    ]


def _defined(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names = (n for target in targets for n in ast.walk(target) if isinstance(n, ast.Name))
            yield from ((name.id, node) for name in names)


def names(package):
    """By module: each name and member without an underscore, with its signature if it has one."""
    found = {}
    for path in sorted(set(package.rglob("*.py")) - {package / "__main__.py"}):
        parts = path.relative_to(package.parent).with_suffix("").parts
        module, own = import_module(".".join(parts).removesuffix(".__init__")), {}
        body = ast.parse(path.read_text(encoding="utf-8")).body
        for name, node in _defined(body):
            value, is_class = getattr(module, name), isinstance(node, ast.ClassDef)
            own[name] = signature(value) if is_class or isinstance(node, ast.FunctionDef) else None
            for member, inner in _defined(node.body) if is_class else ():
                if isinstance(inner, ast.FunctionDef):
                    method = getattr(value, member)
                    own[f"{name}.{member}"] = signature(method) if callable(method) else None
        own |= dict.fromkeys(set(getattr(module, "__all__", ())) - own.keys())
        found[module.__name__] = {
            name: value for name, value in own.items() if "._" not in f".{name}"
        }
    return found


def flags():
    parser = import_module("sf6eos.cli.parser").build_parser()
    commands = next(a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: sorted(flag for action in command._actions for flag in action.option_strings)
        for name, command in commands.choices.items()
    }


def keys(schema, place=""):
    """The dotted keys that a schema names."""
    others = schema.get("additionalProperties")
    found = set(keys(others, place)) if isinstance(others, dict) else set()
    for key, inner in schema.get("properties", {}).items():
        found |= {place + key, *keys(inner, f"{place}{key}.")}
    return sorted(found)


def rules(checkout):
    command = [sys.executable, "-m", "snakemake", "--list-rules"]
    listed = subprocess.run(command, cwd=checkout, capture_output=True, text=True, check=True)
    return sorted({line.split()[0] for line in listed.stdout.splitlines() if line[:1].islower()})


def columns(results):
    """By file. The modes of a covariance are as many as the data give."""
    return {
        path.relative_to(results).as_posix(): [
            name for name in pq.read_schema(path).names if not name.startswith("mode_")
        ]
        for path in sorted(results.rglob("*.parquet"))
    }


def describe(checkout):
    """In a process that has imported no other checkout."""
    sys.path.insert(0, str(checkout / "workflow"))
    schemas = {
        name: yaml.safe_load(
            (checkout / "workflow" / "schemas" / f"{name}.schema.yaml").read_text()
        )
        for name in ("config", "ledger")
    }
    return {
        "names": names(checkout / "workflow" / "sf6eos"),
        "flags": flags(),
        "keys": {name: keys(schema) for name, schema in schemas.items()},
        "rules": {"all": rules(checkout)},
        "columns": columns(checkout / "results"),
    }


if __name__ == "__main__":
    from concurrent.futures import ProcessPoolExecutor

    whole = {}
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for release in pool.map(describe, map(Path, sys.argv[1:])):
            for part, groups in release.items():
                for name, new in groups.items():
                    old = whole.setdefault(part, {}).get(name, type(new)())
                    whole[part][name] = old | new if part == "names" else sorted({*old, *new})
    blocks = (
        f'"{part}": {{\n' + ",\n".join(f"  {json.dumps({k: v})[1:-1]}" for k, v in groups.items())
        for part, groups in whole.items()
    )
    print("{" + "\n},\n".join(blocks) + "\n}}")
