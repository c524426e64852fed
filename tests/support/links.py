"""The links of a folder's pages."""

import html
import re
from urllib.parse import unquote, urlsplit

_HTML, _MARKDOWN = r'<(?:a|img|script|link) [^>]*?(?:href|src)="([^"]*)"', r"(?<!\\)\]\((.*?)\)"


def dead_links(folder):
    """Return each link of the HTML and Markdown pages that leads to no file or no element."""
    dead = []
    for page in (*folder.rglob("*.html"), *folder.rglob("*.md")):
        pattern = _HTML if page.suffix == ".html" else _MARKDOWN
        for link in set(re.findall(pattern, page.read_text("utf-8"))):
            url = urlsplit(html.unescape(link))
            if url.scheme == "data":
                continue
            target = page.parent / unquote(url.path) if url.path else page
            is_there = not url.scheme and target.exists()
            if is_there and target.suffix == ".html" and url.fragment not in ("", "top"):
                is_there = f'id="{url.fragment}"' in target.read_text("utf-8")
            dead += [] if is_there else [(page.name, link)]
    return dead
