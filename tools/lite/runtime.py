"""The browser's Python: Pyodide, and one lock file for its wheels, other people's and ours.

To move to another Pyodide, change VERSION, and renew our part of its lock from the folder tools/:

    python -m lite.runtime PATH/TO/ITS/pyodide-lock.json
"""

import contextlib
import hashlib
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

import pooch
from flit_core import buildapi
from packaging.utils import canonicalize_name, parse_wheel_filename

from notebooks import ROOT

VERSION = "314.0.3"
SERVER = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
CORE = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")
AT_THE_START = ("joblib", "matplotlib", "micropip", "pandas", "platformdirs", "requests", "scipy")
ON_IMPORT = ("netcdf4", "pyarrow")  # large, and a folder may lack them
HERE = Path(__file__).parent
LOCK = HERE / "pyodide-lock.json"

Packages = dict[str, dict[str, Any]]


def with_dependencies(names: tuple[str, ...], packages: Packages) -> Packages:
    """Return the lock's entries for `names`, and for all that they depend on."""
    found: Packages = {}
    for name in map(canonicalize_name, names):
        found |= {name: packages[name], **with_dependencies(packages[name]["depends"], packages)}
    return dict(sorted(found.items()))


def entry(file: Path, name: str, version: str, site: Path) -> dict[str, Any]:
    """Copy a wheel into `site`, and describe it. A new content gets a new address, for caches."""
    digest = hashlib.sha256(file.read_bytes()).hexdigest()
    address = f"{digest[:8]}/{file.name}"
    (site / address).parent.mkdir(exist_ok=True)
    shutil.copyfile(file, site / address)
    about = {"name": name, "version": version, "file_name": address, "sha256": digest}
    return about | {"install_dir": "site", "package_type": "package", "depends": [], "imports": []}


def pure_wheels(cache: Path) -> list[Path]:
    """Return the wheels of requirements.txt, downloaded once."""
    pins = HERE / "requirements.txt"
    folder = cache / hashlib.sha256(pins.read_bytes()).hexdigest()[:8]
    if not (folder / "complete").exists():
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", f"-r{pins}"]
        pure = ["--only-binary=:all:", "--platform=any", "--python-version=3.14"]
        if subprocess.call([*download, *pure, "--dest", str(folder)]):
            raise SystemExit("The browser's wheels were not downloaded. Check the network.")
        (folder / "complete").touch()
    return sorted(folder.glob("*.whl"))


def our_packages(site: Path, cache: Path) -> Packages:
    """Put the pure wheels, the package and the kernel's start-up in `site`."""
    wheels = pure_wheels(cache)
    with contextlib.chdir(ROOT):
        wheels.append(cache / buildapi.build_wheel(str(cache)))
    packages = {}
    for wheel in wheels:
        name, version, *_ = parse_wheel_filename(wheel.name)
        packages[str(name)] = entry(wheel, name, str(version), site)
    with zipfile.ZipFile(start_up := cache / "start_up.zip", "w") as archive:
        for module in sorted((HERE / "kernel").glob("*.py")):
            archive.writestr(zipfile.ZipInfo(module.name), module.read_bytes())
    return packages | {"start-up": entry(start_up, "start-up", "1", site)}


def fill(folder: Path, packages: Packages, server: str = SERVER) -> None:
    """Download our part of Pyodide into a new `folder`, which appears only when it is whole."""
    partial = folder.with_name(f"{folder.name}.partial")
    digests = dict.fromkeys(CORE) | {p["file_name"]: p["sha256"] for p in packages.values()}
    try:
        for name, digest in digests.items():
            pooch.retrieve(server + name, digest, name, partial)
    except (OSError, ValueError) as error:
        raise SystemExit(f"There is no {folder}, and Pyodide's download failed: {error}") from None
    partial.rename(folder)


def usable(folder: Path, packages: Packages) -> Packages:
    """Return the packages that `folder` can supply, or stop if it lacks one that is needed."""

    def sound(package: dict[str, Any]) -> bool:
        file = folder / package["file_name"]
        return file.is_file() and pooch.file_hash(str(file)) == package["sha256"]

    found = with_dependencies(AT_THE_START, packages)
    lacking = [name for name in CORE if not (folder / name).is_file()]
    lacking += [package["file_name"] for package in found.values() if not sound(package)]
    if lacking or f'"{VERSION}"' not in (folder / CORE[0]).read_text(encoding="utf-8"):
        raise SystemExit(
            f"{folder} does not hold Pyodide {VERSION}: {(lacking or CORE)[0]} is missing or "
            "differs. Name a folder that does not exist yet, and Pyodide is downloaded into it."
        )
    for name in ON_IMPORT:
        needed = with_dependencies((name,), packages)
        if all(map(sound, needed.values())):
            found |= needed
        else:
            print(f"{folder} lacks {name}, so the browser will not read the files that need it.")
    return found


def add(lite: Path, cache: Path, source: str) -> dict[str, Any]:
    """Write the runtime into `lite`, and return the kernel's settings.

    `source` is the address of a server that the learner's browser will ask, or a folder to copy.
    """
    site = lite / "runtime"
    site.mkdir(parents=True)
    lock = json.loads(LOCK.read_text(encoding="utf-8"))
    if source.startswith(("http://", "https://")):
        home, packages = source.rstrip("/") + "/", lock["packages"]
        for package in packages.values():
            package["file_name"] = home + package["file_name"]
    else:
        home, folder = "./runtime/", Path(source).expanduser().resolve()
        if not folder.exists():
            fill(folder, lock["packages"])
        packages = usable(folder, lock["packages"])
        for name in [*CORE, *(package["file_name"] for package in packages.values())]:
            shutil.copyfile(folder / name, site / name)
    ours = our_packages(site, cache)
    text = json.dumps(lock | {"packages": packages | ours})
    (site / LOCK.name).write_text(text, encoding="utf-8")
    edition = hashlib.sha256(text.encode()).hexdigest()[:8]
    python = ".".join(lock["info"]["python"].split(".")[:2])
    return {
        "pyodideUrl": home + CORE[0],
        "disablePyPIFallback": True,
        "loadPyodideOptions": {
            "lockFileURL": f"./runtime/{LOCK.name}?edition={edition}",
            "packages": [*AT_THE_START, *ours],
            "env": {
                "PYTHONSTARTUP": f"/lib/python{python}/site-packages/course_start.py",
                "METOCEAN_EDU_DATA": ".",  # the summer school's record, if it is by the notebook
            },
        },
    }


if __name__ == "__main__":
    whole = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    whole["packages"] = with_dependencies((*AT_THE_START, *ON_IMPORT), whole["packages"])
    LOCK.write_text(json.dumps(whole, indent=1) + "\n", encoding="utf-8", newline="\n")
