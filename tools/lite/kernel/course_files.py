"""Let Python see the learner's files, in place of JupyterLite's own way.

That goes through a service worker, which browsers refuse to a plain http:// address such as a
laptop's in a classroom. It also hangs for good on a file that the learner has deleted.

Here the files in the notebook's folder are copied in before each cell, and what the cell wrote is
copied out after it. page/files.js is the other end. The two speak over a channel inside the
browser, and nothing is sent to the server.
"""

import asyncio
import base64
import importlib
import json
import os
import sys
import uuid
from pathlib import Path
from typing import Any

from js import BroadcastChannel
from pyodide.ffi import create_proxy

FOLDER = Path("/notebook")


def stamp_of(file: Path) -> tuple[int, int]:
    return file.stat().st_mtime_ns, file.stat().st_size


class Mirror:
    """The notebook's folder, with each file's stamp on both sides when the two last agreed."""

    def __init__(self, kernel: Any) -> None:
        self.kernel = kernel
        self.in_the_page: dict[str, str] = {}
        self.in_python: dict[str, tuple[int, int]] = {}

    async def ask(self, **question: Any) -> Any:
        """Put a question to the tab that sent the current cell."""
        name = uuid.uuid4().hex
        client = self.kernel.get_parent()["header"]["session"]
        answer = asyncio.get_running_loop().create_future()
        outward, inward = BroadcastChannel.new("course-files"), BroadcastChannel.new(name)
        inward.onmessage = listener = create_proxy(lambda event: answer.set_result(event.data))
        outward.postMessage(json.dumps({"client": client, "replyTo": name, **question}))
        try:
            reply = json.loads(await asyncio.wait_for(answer, 60))
        finally:
            outward.close()
            inward.close()
            listener.destroy()
        if "error" in reply:
            raise OSError(reply["error"])
        return reply

    async def copy_in(self) -> None:
        reply = await self.ask(known=self.in_the_page)
        gone = self.in_the_page.keys() - reply["stamps"].keys()
        for name in gone | reply["changed"].keys():
            (FOLDER / name).unlink(missing_ok=True)
            self.in_python.pop(name, None)
        for name, text in reply["changed"].items():
            try:
                content = base64.b64decode(text, validate=True)
            except ValueError:  # JupyterLite encodes an upload only when its last piece has come
                print(f"{name} is not all here. Wait for it, or drag it in again.", file=sys.stderr)
                continue
            (FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
            (FOLDER / name).write_bytes(content)
            self.in_python[name] = stamp_of(FOLDER / name)
        self.in_the_page = reply["stamps"]
        importlib.invalidate_caches()

    async def copy_out(self) -> None:
        """What cannot be saved now is tried again after the next cell."""
        files = (p for p in FOLDER.rglob("*") if p.is_file() and "__pycache__" not in p.parts)
        now = {str(file.relative_to(FOLDER)): stamp_of(file) for file in files}
        removed = sorted(self.in_python.keys() - now.keys())
        written = {
            name: base64.b64encode((FOLDER / name).read_bytes()).decode()
            for name, stamp in now.items()
            if stamp != self.in_python.get(name)
        }
        if written or removed:
            self.in_the_page |= (await self.ask(written=written, removed=removed))["stamps"]
        self.in_python = now


def mirror(kernel: Any) -> None:
    """Have `kernel` copy the files round each cell. A failure is shown in that cell."""
    FOLDER.mkdir()
    os.chdir(FOLDER)
    files, run_alone = Mirror(kernel), kernel.run

    async def run(code: str) -> dict[str, Any]:
        try:
            await files.copy_in()
            outcome = await run_alone(code)
            await files.copy_out()
        except OSError as error:
            message = (
                f"The notebook's files could not be read or saved: {error!r}. The browser's "
                "storage may be full. Delete a large file from the list, and run the cell again."
            )
            return {"status": "error", "ename": "OSError", "evalue": "", "traceback": [message]}
        return outcome

    kernel.run = run
