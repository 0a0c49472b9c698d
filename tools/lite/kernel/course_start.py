"""The browser's Python runs this as it starts, before the first cell of a notebook."""


def _start() -> None:
    import importlib
    import sys
    from pathlib import Path

    import tqdm

    tqdm.tqdm.monitor_interval = 0  # it would warn that a browser has no threads
    # The slow imports come here, while the page says that Python is starting. With ipykernel
    # among them, the package knows that it is in a notebook, and shows its progress bars.
    for name in ("ipykernel", "matplotlib.pyplot", "metocean_edu"):
        importlib.import_module(name)
    if not Path("/drive").is_dir():  # JupyterLite mounts it under some servers' headers
        importlib.import_module("course_files").mirror(sys.modules["IPython"].get_ipython().kernel)


_start()
del _start
