"""Pages of source code, and links to them. Sphinx's viewcode cannot find an inherited method."""

import inspect
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import Any

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

import thresholdur

PACKAGE = Path(thresholdur.__file__).parent


def _page(path: Path) -> str:
    return f"source/{path.relative_to(PACKAGE).with_suffix('').as_posix()}"


def link(domain: str, info: dict[str, str]) -> str | None:
    """From a page in the folder "generated"."""
    found = reduce(
        lambda owner, name: getattr(owner, name), info["fullname"].split("."), thresholdur
    )
    code = inspect.unwrap(getattr(found, "fget", None) or getattr(found, "func", None) or found)
    if not getattr(code, "__module__", "").startswith("thresholdur"):
        return None
    return f"../{_page(Path(inspect.getfile(code)))}.html#line-{inspect.getsourcelines(code)[1]}"


def _pages(app: Any) -> Iterator[tuple[str, dict[str, str], str]]:
    for path in sorted(PACKAGE.rglob("*.py")):
        title = path.relative_to(PACKAGE.parent).as_posix()
        code = highlight(path.read_text("utf-8"), PythonLexer(), HtmlFormatter(linespans="line"))
        yield _page(path), {"title": title, "body": f"<h1>{title}</h1>{code}"}, "page.html"


def setup(app: Any) -> dict[str, bool]:
    app.connect("html-collect-pages", _pages)
    return {"parallel_read_safe": True}
