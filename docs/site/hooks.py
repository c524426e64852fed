"""MkDocs hooks that build the manual from the Markdown pages as a git host shows them.

The site mirrors the repository, so that one relative link serves both. It holds the README, the
pages under docs/ and whatever they link to. The pages on the commands and on the names in
`opp.__all__` are made from the code.
"""

import argparse
import html
import inspect
import posixpath
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import opp
from opp.cli.main import build_parser

ROOT = Path(__file__).resolve().parents[2]
_RELATIVE_LINK = re.compile(r"(?<=\]\()(?![a-z]+:|#)[^)#\s]+")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the pages and all that they link to. MkDocs then reports each link that leads nowhere."""
    pending = ["README.md", *(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
    while pending:
        name = _page_of(pending.pop())
        path = ROOT / name
        if name.startswith("..") or files.get_file_from_path(name):
            continue
        if path.is_file():
            file = File.generated(config, name, abs_src_path=str(path))
        elif path.name == "README.md" and path.parent.is_dir():
            file = File.generated(config, name, content=_listing(path.parent))
        else:
            continue
        files.append(file)
        if file.is_documentation_page():
            pending += [_target(name, link) for link in _RELATIVE_LINK.findall(file.content_string)]
    for title, is_class in (("Functions", False), ("Classes", True)):
        names = [name for name in opp.__all__ if inspect.isclass(getattr(opp, name)) == is_class]
        page = "\n\n".join([f"# {title}", *(f"::: opp.{name}" for name in names)])
        files.append(File.generated(config, f"api/{title.lower()}.md", content=page))
    files.append(File.generated(config, "api/commands.md", content=_commands_page()))
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    """Point each link to a folder at that folder's page, and keep results out of the search."""
    if page.file.src_uri.startswith("results/"):
        page.meta["search"] = {"exclude": True}

    def to_page(link: re.Match[str]) -> str:
        is_folder = (ROOT / _target(page.file.src_uri, link[0])).is_dir()
        return posixpath.join(link[0], "README.md") if is_folder else link[0]

    return _RELATIVE_LINK.sub(to_page, markdown)


def _commands_page() -> str:
    """Return a page with a table of arguments for each subcommand of `opp`."""
    lines = ["# Commands and flags"]
    for command in build_parser()[1]:
        summary = str(command.description)
        lines += ["", f"## `{command.prog}`", "", f"{summary[0].upper()}{summary[1:]}.", ""]
        lines += ["| Argument | Meaning |", "|---|---|"]
        for action in command._actions:
            if action.dest != "help" and action.help != argparse.SUPPRESS:
                value = "" if action.nargs == 0 else str(action.metavar or action.dest.upper())
                usage = " ".join([*action.option_strings[-1:], value]).strip()
                meaning = html.escape((action.help or "") % vars(action)).replace("|", "&#124;")
                lines.append(f"| `{usage}` | {meaning} |")
    return "\n".join(lines)


def _target(page: str, link: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(link)))


def _page_of(name: str) -> str:
    return posixpath.join(name, "README.md") if (ROOT / name).is_dir() else name


def _listing(folder: Path) -> str:
    """Return a page for a folder without a README, with a link to each of its files."""
    paths = (path for path in sorted(folder.rglob("*")) if "__pycache__" not in path.parts)
    names = [path.relative_to(folder).as_posix() for path in paths if path.is_file()]
    return "\n".join([f"# {folder.relative_to(ROOT)}\n", *(f"- [{n}]({n})" for n in names)])
