"""Number the figures by chapter: Fig. 4.7 is the seventh in chapter 4, whatever its section.

Sphinx does so only where it numbers the headings too, and ours carry their own numbers.
"""

import re
from collections import Counter

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

# The start of a page's name, and what stands before the point in the numbers of its figures.
LABELS = {
    r"book/start": "0",
    r"book/0*(\d+)_": r"\1",
    r"book/capstone/": "C",
    r"book/appendices/": "A",
    r"exercises/0*(\d+)_": r"E\1",
    r"exercises/lecture_(\d+)": r"EL\1",
    r"solutions/0*(\d+)_": r"S\1",
    r"solutions/lecture_(\d+)": r"SL\1",
}


def label_of(page: str) -> tuple[str, ...]:
    """Return the label of a page's figures. Pages that have none share the plain 1, 2, 3."""
    for pattern, label in LABELS.items():
        if found := re.match(pattern, page):
            return (found.expand(label),)
    return ()


def renumber(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Replace the numbers that Sphinx has just given, and return the pages to write again."""
    counts: Counter[tuple[str, tuple[str, ...]]] = Counter()
    for page, kinds in env.toc_fignumbers.items():  # in the order of reading
        label = label_of(page)
        for kind, numbers in kinds.items():  # figures, and any tables or listings with a caption
            for anchor in numbers:
                counts[kind, label] += 1
                numbers[anchor] = (*label, counts[kind, label])  # type: ignore[arg-type]
    return list(env.toc_fignumbers)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("env-get-updated", renumber, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
