"""A Sphinx extension: in a book without its solutions, take out the links to them."""

import re

from sphinx.application import Sphinx

_LINK = r"\[([^\[\]]*)\]\((?:\.*/)*solutions/[^)]*\)"
_SENTENCE = rf"(?<=\.) [A-Z][\w ,]*{_LINK}[\w ,]*\."


def unlinked(text: str, page: str) -> str:
    """An exercise loses the sentence that offers its solution. Any other link keeps its words."""
    if page.startswith("exercises/"):
        text = re.sub(_SENTENCE, "", text)
    return re.sub(_LINK, r"\1", text)


def unlink(app: Sphinx, page: str, source: list[str]) -> None:
    if not any(name.startswith("solutions/") for name in app.env.found_docs):
        source[0] = unlinked(source[0], page)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", unlink)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
