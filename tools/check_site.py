"""Check the built site for what Sphinx lets through. `course.py build` runs this last.

A page must load nothing from the network, lose no file or link, give every image an alt text, and
show no slider, no traceback and no warning but the package's own.
"""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

SITE = Path(__file__).resolve().parents[1] / "_build" / "html"
# Printed tracebacks and warnings, and the text that stands in for a widget or a lost figure.
_STRAY = r"Traceback \(most recent|\w*(?<!Metocean)Warning: .*|Box\(children=|<Figure size"
# The spans that colour code are most of a page's tags, and only their text matters here.
_COLOURED = r'<span class="\w{1,3}">([^<]*)</span>'


def pages(site: Path) -> list[Path]:
    """Return the book's pages. lite/ holds an application, which the browser tests try."""
    found = (page.relative_to(site) for page in site.rglob("*.html"))
    return sorted(site / page for page in found if not {"_static", "lite"} & set(page.parts))


@cache
def anchors(page: Path) -> set[str]:
    return set(re.findall(r'\sid="([^"]+)"', page.read_text(encoding="utf-8")))


def faults(page: Path) -> Iterator[str]:
    """Yield what is wrong with one page."""
    html = re.sub(_COLOURED, r"\1", page.read_text(encoding="utf-8"))
    soup = BeautifulSoup(html, "html.parser")
    for tag in soup.select("script[src], img[src], iframe[src], link[href]"):
        address = urlsplit(str(tag.get("src") or tag["href"]))
        if address.netloc:
            yield f"loads {address.geturl()} from the network"
        elif address.path and not (page.parent / unquote(address.path)).exists():
            yield f"needs {address.path}, which is missing"
    for link in soup.select("a[href]"):
        address = urlsplit(str(link["href"]))
        target = (page.parent / unquote(address.path)).resolve() if address.path else page
        if address.scheme or address.netloc:
            continue
        if not target.is_file():
            yield f"links to {address.path}, which is missing"
        elif address.fragment and unquote(address.fragment) not in anchors(target):
            yield f"links to {address.geturl()}, and there is no such anchor"
    for image in soup.select("article img"):
        if str(image.get("alt", "")).endswith(".png") or not image.get("alt"):
            yield f"has no alt text for {image['src']}"
    if soup.select("script[type*='jupyter.widget'], input[type=range]"):
        yield "has a widget, which cannot work without a kernel"
    for output in soup.select(".output.stderr, .output.traceback"):
        for line in output.get_text().strip().splitlines():
            if not line.startswith("MetoceanWarning: "):
                yield f"shows stray output: {line}"
    for output in soup.select(".output:not(.stderr, .traceback)"):
        if stray := re.search(_STRAY, output.get_text()):
            yield f"shows stray output: {stray[0]}"


def traces_of_solutions(site: Path) -> Iterator[str]:
    """Yield each file that is a solution, or that would lead a reader or a search to one."""
    for path in sorted(site.rglob("*")):
        name = path.relative_to(site)
        leads = path.suffix == ".html" or path.name == "searchindex.js"
        if "solutions" in name.parts:
            yield f"{name} is a solution"
        elif leads and re.search(r'"(\.\./)*solutions/\w', path.read_text(encoding="utf-8")):
            yield f"{name} leads to a solution"


def check(site: Path, *, solutions: bool = True) -> None:
    """Exit with a list of the site's faults, if it has any."""
    built = pages(site)
    found = [f"{page.relative_to(site)} {fault}" for page in built for fault in faults(page)]
    if not solutions:
        found += traces_of_solutions(site)
    if found or not built:
        raise SystemExit("\n".join(found) or f"There are no pages in {site}.")
    print(f"{len(built)} pages checked.")


if __name__ == "__main__":
    check(SITE)
