"""Any document as one self-contained HTML page."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from tevg import __version__
from tevg.report.document import Document, text_of


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("tevg.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"cell": text_of, "kind": lambda block: type(block).__name__}
    environment.globals["version"] = __version__
    return environment


def as_page(document: Document) -> str:
    return templates().get_template("page.html").render(document=document)
