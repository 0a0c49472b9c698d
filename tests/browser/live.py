"""A learner at a tab of the browser edition, and a server for it on loopback."""

import contextlib
import os
import re
import threading
from pathlib import Path

import nbformat
from playwright.sync_api import expect

import notebooks
import serve

SITE = Path(os.environ.get("METOCEAN_EDU_SITE", serve.SITE)).resolve()
ROOM = "room.test"  # a name for loopback that a browser trusts no more than a classroom's address
LONG = 600_000  # milliseconds: Python is slow in a browser, and slower on a busy machine


class Recorded(serve.Handler):
    """Our own server, which also notes each request, and lets another origin read its files."""

    def parse_request(self):
        parsed = super().parse_request()
        self.server.requests.append(self.requestline)
        return parsed

    def end_headers(self):
        self.send_header("Access-Control-Allow-Origin", "*")
        super().end_headers()


@contextlib.contextmanager
def serving(folder):
    with serve.server_of(folder, "127.0.0.1", 0, Recorded) as server:
        server.requests = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


class Learner:
    def __init__(self, tab):
        self.tab, self.status = tab, tab.locator("#course-status")

    def of_the_notebook(self, script, argument=None):
        """Evaluate JavaScript in which `panel` is the current notebook, and `x` the argument."""
        wrapped = f"""x => {{
            const panel = jupyterapp.shell.currentWidget;
            const late = new Promise((_, fail) => setTimeout(fail, {LONG}, "No answer came"));
            return Promise.race([{script}, late]);
        }}"""
        return self.tab.evaluate(wrapped, argument)

    def wait_for(self, path):
        """Wait until the notebook at `path` is in front, with its Python ready and no dialog."""
        in_front = "path => window.jupyterapp?.shell.currentWidget?.context?.path === path"
        self.tab.wait_for_function(in_front, arg=path)
        self.tab.wait_for_url(f"**?path={path}")
        expect(self.status).to_contain_text(re.compile("is ready|not started"), timeout=LONG)
        assert "Python is ready" in self.status.inner_text()
        expect(self.tab.locator(".jp-Dialog")).to_have_count(0)

    def notebook(self):
        return nbformat.from_dict(self.of_the_notebook("panel.model.toJSON()"))

    def index_of(self, words):
        return next(i for i, cell in enumerate(self.notebook().cells) if words in cell.source)

    def scroll_to(self, words):
        self.of_the_notebook("panel.content.scrollToItem(x, 'center')", self.index_of(words))

    def edit(self, old, new):
        index = self.index_of(old)
        source = self.notebook().cells[index].source.replace(old, new)
        script = "panel.model.cells.get(x[0]).sharedModel.setSource(x[1])"
        self.of_the_notebook(script, [index, source])

    def run_all(self):
        """Run every cell, and return the notebook. No cell may fail, or give a foreign warning."""
        self.of_the_notebook("jupyterapp.commands.execute('notebook:run-all-cells')")
        ran = self.notebook()
        for output in (output for cell in ran.cells for output in cell.get("outputs", [])):
            assert output.output_type != "error", "\n".join([output.evalue, *output.traceback])
            if output.get("name") == "stderr":
                assert "Warning" not in output.text.replace("MetoceanWarning", ""), output.text
        assert all(cell.execution_count for cell in ran.cells if cell.cell_type == "code")
        return ran

    def python(self, code):
        """Run code in the notebook's kernel, and return what it prints, or its error."""
        script = """new Promise(done => {
            const request = panel.sessionContext.session.kernel.requestExecute({code: x});
            let text = "";
            request.onIOPub = ({content}) => { text += content.text ?? content.evalue ?? "" };
            request.done.then(() => done(text));
        })"""
        return self.of_the_notebook(script, code)

    def in_the_list(self, name):
        return self.tab.locator(".jp-DirListing-itemText").get_by_text(name, exact=True)

    def upload(self, file):
        with self.tab.expect_file_chooser() as chooser:
            self.tab.locator("[data-jp-item-name='uploader']").click()
        chooser.value.set_files(file)
        saved = "async x => (await jupyterapp.serviceManager.contents.get(x).catch(() => 0)).size"
        folder = self.of_the_notebook("panel.context.path").rpartition("/")[0]
        for _ in range(600):
            if self.tab.evaluate(saved, f"{folder}/{file.name}") == file.stat().st_size:
                return
            self.tab.wait_for_timeout(200)
        raise AssertionError(f"{file.name} was not uploaded whole")

    def delete(self, name):
        self.in_the_list(name).click(button="right")
        self.tab.locator(".lm-Menu").get_by_text("Delete", exact=True).click()
        self.tab.locator(".jp-Dialog").get_by_role("button", name="Delete").click()
        expect(self.in_the_list(name)).to_have_count(0)

    def download(self, name):
        self.in_the_list(name).click(button="right")
        with self.tab.expect_download() as download:
            self.tab.locator(".lm-Menu").get_by_text("Download", exact=True).click()
        return download.value.path()


def checked_outputs(notebook):
    """Return the text of each cell that nbval compares, by the cell's id."""
    cells = notebooks.strip(nbformat.from_dict(notebook)).cells
    return {
        cell.id: [out.get("text") or out.data["text/plain"] for out in cell.outputs]
        for cell in cells
        if notebooks.CHECKED in notebooks.tags(cell)
    }
