"""Fill an HTML template. Every value is escaped, so a user's text stays text."""

from pathlib import Path
from typing import Any

import jinja2

from sf6eos.version import __version__


def render(template: Path, **values: Any) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    source = template.read_text(encoding="utf-8")
    return environment.from_string(source).render(version=__version__, **values)
