"""Pages that are one file each, load nothing, and never read a name as markup."""

import base64
import gzip
import hashlib
import inspect
import json
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from quakeroute import __version__
from quakeroute.analysis import wording

_FOLDER = Path(__file__).parent


def render(template: str, **context: Any) -> str:
    """Fill a template of `templates/`. One that extends `page.html` needs a `title`."""
    return _environment().get_template(template).render(**context)


def pack(value: Any) -> str:
    """JSON, gzipped and in base64, as the page's `unpack` reads it."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def embedded(picture: Path) -> str:
    """A PNG file as the source of an image."""
    return f"data:image/png;base64,{base64.b64encode(picture.read_bytes()).decode()}"


def _styles(*names: str) -> Markup:
    return Markup(
        "\n".join((_FOLDER / "styles" / f"{name}.css").read_text("utf-8") for name in names)
    )


def _script() -> Markup:
    files = sorted((_FOLDER / "scripts").glob("*.js"), key=lambda f: (f.stem == "main", f.stem))
    return Markup("\n".join(file.read_text("utf-8") for file in files))


def _digest(script: str) -> str:
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_FOLDER / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= dict(inspect.getmembers(wording, inspect.isfunction))
    script = _script()
    environment.globals |= {
        "styles": _styles,
        "script": script,
        "script_digest": _digest(script),
        "version": __version__,
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
