"""Build the site afresh, with warnings as errors, and check it. `course.py build` runs this."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

import check_site

ROOT = Path(__file__).resolve().parents[1]  # notebooks.py has it too, but is slow to import


def without_solutions(toc: Path) -> str:
    """Return the text of a table of contents that lists nothing from solutions/."""
    book = yaml.safe_load(toc.read_text(encoding="utf-8"))
    for part in book["parts"]:
        part["chapters"] = [c for c in part["chapters"] if not c["file"].startswith("solutions/")]
    book["parts"] = [part for part in book["parts"] if part["chapters"]]
    return yaml.safe_dump(book)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python course.py build", epilog="Further options go to jupyter-book."
    )
    parser.add_argument("--no-solutions", action="store_true", help="leave out the solutions")
    parser.add_argument(
        "--reuse", action="store_true", help="keep current outputs from the last build or test"
    )
    parser.add_argument("--toc", type=Path, default=ROOT / "_toc.yml", help="other contents")
    parser.add_argument("--lite", action="store_true", help="add the browser edition")
    parser.add_argument(
        "--pyodide",
        default=os.environ.get("METOCEAN_EDU_PYODIDE"),
        metavar="FOLDER",
        help="the browser's Python: a folder to copy into the site, or a server's address",
    )
    options, extra = parser.parse_known_args()

    build, toc = ROOT / "_build", options.toc.resolve()
    # Sphinx removes nothing, so an earlier build's solutions would stay in the site.
    outputs = [] if options.reuse else [".jupyter_cache", "tested"]
    for name in ["html", ".doctrees", "jupyter_execute", *outputs]:
        if (build / name).exists():
            shutil.rmtree(build / name)
    if options.no_solutions:
        build.mkdir(exist_ok=True)
        contents, toc = without_solutions(toc), build / "toc_without_solutions.yml"
        toc.write_text(contents, encoding="utf-8")

    jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    strict = ["--warningiserror", "--keep-going"]
    if subprocess.call([*jupyter_book, "build", ".", "--toc", toc, *strict, *extra], cwd=ROOT):
        raise SystemExit("The book did not build. The cause is above.")
    if options.lite:
        from lite import runtime, site  # `build` alone does not install what these need

        site.add(build / "html", build / "lite", options.pyodide or runtime.SERVER)
    check_site.check(build / "html", solutions=not options.no_solutions)
    print(f"\nRead the book at {(build / 'html' / 'index.html').as_uri()}")
    if options.lite:
        print("To run its pages, use `python course.py serve`, or publish the folder _build/html.")
        print(f"It {'leaves out' if options.no_solutions else 'includes'} the worked solutions.")


if __name__ == "__main__":
    main()
