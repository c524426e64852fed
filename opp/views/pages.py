"""Jinja templates for HTML and Markdown pages. Every value is escaped."""

import re
from functools import cache, lru_cache
from pathlib import Path

import jinja2
from jinja2.runtime import Markup  # type: ignore[attr-defined]

from opp.problem.wording import counted

_SHARED = Path(__file__).parent / "templates"


def fill(template: Path, **values: object) -> str:
    """Render a template. It may include the files beside it, and the shared ones."""
    return _environment(template.parent, template.suffix).get_template(template.name).render(values)


@cache
def _environment(folder: Path, suffix: str) -> jinja2.Environment:
    is_html = suffix == ".html"
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, _SHARED]),
        autoescape=is_html,
        finalize=None if is_html else _as_markdown_text,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals |= {"counted": counted, "enumerate": enumerate}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _as_markdown_text(value: object) -> str:
    return value if isinstance(value, Markup) else _escaped(str(value))


# Most cells of a long table recur.
@lru_cache(maxsize=4096)
def _escaped(text: str) -> str:
    text = re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace("\n", " ")
