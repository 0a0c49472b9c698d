import inspect
import os
import subprocess
import sys
import zipfile

import pytest

import metocean_edu as me
from notebooks import ROOT


def python(code, **options):
    command = [sys.executable, "-X", "utf8", "-c", code]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, **options)
    return done.stdout


def test_importing_and_fitting_load_no_plotting_or_jupyter():
    loaded = python(
        "import sys, metocean_edu as me; me.fit(me.datasets.nora10().hs, me.Weibull); "
        "print(*sys.modules)"
    ).split()
    assert "scipy" in loaded
    assert not {"matplotlib", "ipywidgets", "IPython"} & set(loaded)


@pytest.mark.parametrize(("setting", "hidden"), [({}, "False"), ({"TQDM_DISABLE": "1"}, "True")])
def test_a_notebook_shows_progress_unless_tqdm_is_switched_off(setting, hidden):
    code = (
        "import sys; from metocean_edu._parallel import progress; piped = progress([1], ''); "
        "sys.modules['ipykernel'] = sys; print(piped, bool(progress([1], '').disable))"
    )
    others = {name: value for name, value in os.environ.items() if name != "TQDM_DISABLE"}
    assert python(code, env=others | setting).split() == ["[1]", hidden]


@pytest.mark.parametrize(
    "module",
    [me, me.datasets, me.copulas, me.contours, me.covariates, me.scales, me.plots, me.course],
)
def test_every_public_name_is_documented(module):
    manual = (ROOT / "docs" / "interface.md").read_text(encoding="utf-8")
    for name in module.__all__:
        assert inspect.getdoc(getattr(module, name)), name
        assert f"{name}`" in manual or f"{name}(" in manual, name


def test_the_wheel_works_alone_with_its_data(tmp_path):
    python(f"from flit_core import buildapi; buildapi.build_wheel({str(tmp_path)!r})", cwd=ROOT)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert "metocean_edu/py.typed" in wheel.namelist()
        assert "metocean_edu/records/data/NOTICE.txt" in wheel.namelist()
        wheel.extractall(tmp_path)
    where, rows = python(
        "import metocean_edu as me; from metocean_edu.datasets import nora10, ndbc_buoy; "
        "print(me.__file__); print(len(nora10()), len(ndbc_buoy()))",
        cwd=tmp_path,
    ).splitlines()
    assert tmp_path.name in where
    assert rows == "64280 82805"


def test_the_readme_example_prints_what_it_says(readme_example):
    code, promised = readme_example
    assert python(code).splitlines() == promised
