"""The web server, which runs as a process of its own.

Its first line of input describes the socket and the gate. Each later line is a state, which goes
to every page as it is. Each line of output is a checked command. It ends when its input ends.
"""

import asyncio
import json
import logging
import os
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from aiohttp import WSCloseCode, WSMsgType, web

from iola.host import child
from iola.host.clock import host_s
from iola.live.page.commands import COSTS, MAX_BYTES, parse_command
from iola.live.page.guards import Access, Allowance

MAX_PAGES = 8
MESSAGES_PER_S = 50
"""A page sends at most 20 a second for each slider that is being dragged."""
MESSAGE_BURST = 100
SILENCE_S = 4.0
"""A page pings each second. One that is silent, or takes in nothing, for this long is dropped."""
SEND_BUFFER_BYTES = 32_768
"""Left alone, the system would queue minutes of stale states for a page that has stalled."""

_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_NO_TOKEN = "This page needs the link, or the QR code, that iola play shows in its terminal."


class Server:
    def __init__(self, gate: Access) -> None:
        self._gate = gate
        # Read once, so that nothing in a request ever becomes a path.
        self._files = {
            file.name: (file.read_bytes(), _TYPES[file.suffix])
            for file in Path(__file__).with_name("static").iterdir()
            if file.suffix in _TYPES
        }
        self._files[""] = self._files.pop("index.html")
        self._outboxes: set[asyncio.Queue[str]] = set()

    def publish(self, state: str) -> None:
        """Never waits: a page that is behind skips its oldest state."""
        for outbox in self._outboxes:
            if outbox.full():
                outbox.get_nowait()
            outbox.put_nowait(state)

    async def handle(self, request: web.BaseRequest) -> web.StreamResponse:
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        reached = request.get_extra_info("sockname", ("",))[0]
        name = self._gate.opens(request.path)
        if not self._gate.admits_host(host, reached):
            return _text(403, "That is not this computer's name. Use the link in the terminal.")
        if name is None:
            return _text(403, _NO_TOKEN)
        if not self._gate.admits_origin(origin, host, required=name == "socket"):
            return _text(403, "Other sites may not use this page.")
        if request.method not in ("GET", "HEAD"):
            return _text(405, "Only GET is served.")
        if name == "socket":
            return await self._converse(request)
        if name not in self._files:
            return _text(404, "There is no such file.")
        if not name and not request.path.endswith("/"):
            return web.Response(status=307, headers={"Location": f"/{self._gate.token}/"})
        body, kind = self._files[name]
        return web.Response(body=body, content_type=kind, charset="utf-8", headers=_HEADERS)

    async def _converse(self, request: web.BaseRequest) -> web.StreamResponse:
        if len(self._outboxes) >= MAX_PAGES:
            return _text(503, f"{MAX_PAGES} pages are open already.")
        page = web.WebSocketResponse(
            max_msg_size=MAX_BYTES, compress=False, receive_timeout=SILENCE_S, timeout=1.0
        )
        outbox: asyncio.Queue[str] = asyncio.Queue(maxsize=4)
        self._outboxes.add(outbox)
        tasks = []
        try:
            await page.prepare(request)
            _tell({"do": "pages", "value": len(self._outboxes)})
            tasks = [asyncio.create_task(work) for work in (_feed(page, outbox), _hear(page))]
            await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            self._outboxes.remove(outbox)
            _tell({"do": "pages", "value": len(self._outboxes)})
        if not page.closed and request.transport:
            request.transport.abort()
        return page


async def _feed(page: web.WebSocketResponse, outbox: "asyncio.Queue[str]") -> None:
    with suppress(TimeoutError, ConnectionError):
        while True:
            state = await outbox.get()
            async with asyncio.timeout(SILENCE_S):
                await page.send_str(state)


async def _hear(page: web.WebSocketResponse) -> None:
    allowance = Allowance(MESSAGES_PER_S, MESSAGE_BURST)
    with suppress(TimeoutError, ConnectionError):
        async for message in page:
            now_s = host_s()  # The same clock in every process.
            try:
                if message.type != WSMsgType.TEXT:
                    raise ValueError("not text")
                command = parse_command(message.data)
                if not allowance.spend(COSTS.get(command["do"], 1), now_s):
                    raise ValueError("too many messages")
            except ValueError as error:
                await page.close(code=WSCloseCode.POLICY_VIOLATION, message=str(error).encode())
                return
            if command["do"] == "ping":
                await page.send_json({"pong": {"sent_s": command["sent_s"], "host_s": now_s}})
            else:
                _tell(command)


def _text(status: int, text: str) -> web.Response:
    response = web.Response(status=status, text=text + "\n", headers=_HEADERS)
    response.force_close()
    return response


def _tell(command: dict[str, Any]) -> None:
    with suppress(OSError):  # The player has gone, and the input is about to end.
        os.write(sys.stdout.fileno(), json.dumps(command).encode() + b"\n")


async def _run(listener: socket.socket, gate: Access) -> None:
    loop, server = asyncio.get_running_loop(), Server(gate)
    await loop.create_server(
        web.Server(server.handle, access_log=None, keepalive_timeout=SILENCE_S), sock=listener
    )

    def relay() -> None:
        # A thread, because asyncio cannot wait on this kind of pipe on Windows.
        for line in sys.stdin:
            loop.call_soon_threadsafe(server.publish, line)
        os._exit(0)

    threading.Thread(target=relay, daemon=True).start()
    await asyncio.Event().wait()


def main() -> None:
    # A stranger's malformed request must not print over the status line.
    logging.disable()
    if not (line := sys.stdin.readline()):
        return
    setup = json.loads(line)
    listener = child.shared_socket(setup["socket"])
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
    asyncio.run(_run(listener, Access(setup["token"], frozenset(setup["names"]))))


if __name__ == "__main__":
    main()
