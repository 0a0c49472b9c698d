"""Run the notebooks side by side, and leave their outputs in the cache that Sphinx reads.

Sphinx would run them one at a time, and its cache knows only a notebook's code. Here an output is
also out of date when the package, the pinned versions or a cell's caption has changed. Where
the tests have just run a notebook, its outputs come from them: see tools/keep_outputs.py.

Starting Python and importing take as long as many a notebook, so each worker keeps its kernel, and
clears it between notebooks. nbval gives every notebook a new one.
"""

import hashlib
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import nbformat
import psutil
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_client.manager import KernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util import logging

LOG = logging.getLogger(__name__)
INPUTS = ("metocean_edu/**/*", "book/**/*.py", "tests/published/*", "requirements.txt")
AS_IN_A_BUILD = {"METOCEAN_EDU_STATIC": "1", "TQDM_DISABLE": "1"}  # still frames, and no bars
AFRESH = """
import os, warnings
os.chdir({folder!r})
first_filters = vars(get_ipython()).setdefault("first_filters", warnings.filters[:])
warnings.resetwarnings()
warnings.filters.extend(first_filters)
get_ipython().reset()
"""


class NotebookError(SphinxError):
    category = "A notebook failed"


def digest_of_inputs(root: Path) -> str:
    """Return a digest of the files and settings that a notebook's outputs can depend on."""
    settings = [os.environ.get(name) for name in (*AS_IN_A_BUILD, "METOCEAN_EDU_DATA")]
    digest = hashlib.sha256(ascii([sys.prefix, sys.version, *settings]).encode())
    for path in sorted(path for pattern in INPUTS for path in root.glob(pattern)):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(os.fsencode(path.relative_to(root)) + path.read_bytes())
    return digest.hexdigest()


def stamp_of(notebook: NotebookNode, inputs: str) -> dict[str, str]:
    """Return what must stay the same for a notebook's outputs to be current."""
    cells = [(cell.source, cell.metadata) for cell in notebook.cells if cell.cell_type == "code"]
    return {"inputs": inputs, "cells": hashlib.sha256(ascii(cells).encode()).hexdigest()}


def tested_copy(root: Path, path: Path) -> Path:
    """Return where the tests leave the outputs of the notebook at `path`."""
    return root / "_build" / "tested" / path.relative_to(root)


def take_from_tests(file: Path, notebook: NotebookNode, stamp: dict[str, str]) -> str | None:
    """Move the outputs in `file` to the notebook, if they are current, and say how long it ran."""
    if not file.is_file():
        return None
    ran = nbformat.reads(file.read_text(encoding="utf-8"), as_version=4)
    file.unlink()
    if ran.metadata.tested.stamp != stamp:
        return None
    notebook.cells, notebook.metadata.language_info = ran.cells, ran.metadata.language_info
    return f"{ran.metadata.tested.seconds:.0f} s, in the tests"


def cpu_seconds(kernel: KernelManager) -> float:
    """Return the processor time that a kernel has used."""
    return sum(psutil.Process(kernel.provisioner.pid).cpu_times()[:4])  # type: ignore[union-attr]


def execute(
    notebook: NotebookNode, folder: Path, timeout: int, idle: SimpleQueue[KernelManager]
) -> str:
    """Run a notebook in place, in an `idle` kernel or a new one, and say how long it took."""
    start = time.perf_counter()
    try:
        kernel = idle.get_nowait()
    except Empty:
        kernel = KernelManager(client_class="jupyter_client.asynchronous.AsyncKernelClient")
        kernel.start_kernel(extra_arguments=["--log-level=ERROR", "--HistoryManager.enabled=False"])
    before = cpu_seconds(kernel)
    client = NotebookClient(
        notebook, km=kernel, timeout=timeout, startup_timeout=timeout, record_timing=False
    )
    notebook.cells.insert(0, nbformat.v4.new_code_cell(AFRESH.format(folder=str(folder))))
    try:
        client.execute()
    except BaseException:
        kernel.shutdown_kernel(now=True)
        raise
    finally:
        del notebook.cells[0]
        if client.kc:
            client.kc.stop_channels()
    for count, cell in enumerate((cell for cell in notebook.cells if cell.cell_type == "code"), 1):
        for numbered in (cell, *(own for own in cell.outputs if "execution_count" in own)):
            numbered.execution_count = count
    cpu = cpu_seconds(kernel) - before
    idle.put(kernel)
    return f"{time.perf_counter() - start:.0f} s ({cpu:.0f} s of CPU)"


def run_all(app: Sphinx, env: Any, names: list[str]) -> None:
    """Run each notebook among the pages `names`, unless the cache has its current outputs."""
    cache = get_cache(env.mystnb_config.execution_cache_path)
    root = Path(app.srcdir)
    inputs, timeout = digest_of_inputs(root), env.mystnb_config.execution_timeout
    pool = ThreadPoolExecutor(int(os.environ.get("METOCEAN_EDU_WORKERS", "1")))
    jobs, failures, idle = {}, [], SimpleQueue[KernelManager]()
    try:
        for name in names:
            path = Path(env.doc2path(name))
            if path.suffix != ".ipynb":
                continue
            notebook = nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)
            stamp = stamp_of(notebook, inputs)
            bundle = CacheBundleIn(notebook, str(path), data=stamp)
            if outcome := take_from_tests(tested_copy(root, path), notebook, stamp):
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
                LOG.info(f"Notebook {name}: {outcome}")
                continue
            with suppress(KeyError):
                if cache.match_cache_notebook(notebook).data == stamp:
                    continue
            job = pool.submit(execute, notebook, path.parent, timeout, idle)
            jobs[job] = name, bundle
        for count, job in enumerate(as_completed(jobs), 1):
            name, bundle = jobs[job]
            try:
                outcome = job.result()
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
            except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
                outcome = "failed"
                failures.append(f"{name}: {error}")
            LOG.info(f"Notebook {count} of {len(jobs)}, {name}: {outcome}")
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # after Ctrl+C, start no more
        while not idle.empty():
            idle.get().shutdown_kernel(now=True)
    if failures:
        raise NotebookError("\n".join(failures))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("env-before-read-docs", run_all)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
