"""Serve the built site, to this computer or to a room. `course.py serve` runs this.

It only hands out files. The code runs in each learner's browser, and nothing is sent back.
"""

import argparse
import contextlib
import os
import socket
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

SITE = Path(__file__).resolve().parents[1] / "_build" / "html"
# A browser refuses these under any other type, and Windows may be set to give one.
TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".wasm": "application/wasm"}


class Handler(SimpleHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    extensions_map = SimpleHTTPRequestHandler.extensions_map | TYPES

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # keep a copy, but ask if it is current
        super().end_headers()

    def handle(self) -> None:
        with contextlib.suppress(ConnectionError):  # a tab was closed
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        """Stay quiet, so that the address stays on the screen."""


class Server(ThreadingHTTPServer):
    request_queue_size = 256  # thirty browsers open six connections each
    allow_reuse_address = os.name != "nt"  # there it would let two servers share a port


def server_of(folder: Path, host: str, port: int, handler: type[Handler] = Handler) -> Server:
    return Server((host, port), partial(handler, directory=str(folder)))


def own_addresses() -> list[str]:
    """Return this computer's addresses on its local networks, as far as it can tell."""
    found = []
    with contextlib.suppress(ImportError):
        import psutil  # it comes with JupyterLab

        cards = psutil.net_if_addrs().values()
        found = [a.address for card in cards for a in card if a.family == socket.AF_INET]
    return [address for address in found if not address.startswith(("127.", "169.254."))]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python course.py serve")
    parser.add_argument("--room", action="store_true", help="serve the whole local network")
    parser.add_argument("--port", type=int, default=8000)
    options = parser.parse_args()
    if not (SITE / "index.html").exists():
        raise SystemExit("There is no site to serve. Run `python course.py lite` first.")
    try:
        server = server_of(SITE, "0.0.0.0" if options.room else "127.0.0.1", options.port)
    except (OSError, OverflowError) as error:
        raise SystemExit(f"Port {options.port} cannot be used: {error}. Try --port.") from None
    port = server.server_port
    print(f"On this computer, open http://127.0.0.1:{port}/")
    if options.room:
        for address in own_addresses() or ["THIS-COMPUTER'S-ADDRESS"]:
            print(f"In the room, open http://{address}:{port}/")
    if not (SITE / "lite").exists():
        print("This is the book alone. `python course.py lite` adds the edition that runs.")
    elif options.room and not (SITE / "lite/runtime/pyodide.mjs").exists():
        print("Each laptop will need the internet. To avoid that, use `lite --pyodide FOLDER`.")
    print("Ctrl+C stops it.", flush=True)
    with server, contextlib.suppress(KeyboardInterrupt):
        server.serve_forever()


if __name__ == "__main__":
    main()
