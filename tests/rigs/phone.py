"""phyphox's remote interface, on a loopback port."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np

NAMES = {"t": "acc_time", "x": "accX", "y": "accY", "z": "accZ"}


class Phone(ThreadingHTTPServer):
    """A context manager. Set `answer` to bytes, and they are the reply to every request."""

    def __init__(self, walk, source="accelerometer"):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.answer, self.began_s = None, None
        self._source = source
        columns = (walk.arrival_s, *(walk.accel_g.T * 9.80665))
        self._columns = dict(zip(NAMES.values(), columns, strict=True))

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A client may hang up on a reply that it finds too long."""

    def clear_and_restart(self):
        self.began_s = time.perf_counter()

    def reply(self, path, query):
        if path == "/config":
            outputs = [{key: name} for key, name in NAMES.items()]
            return {"inputs": [{"source": self._source, "outputs": outputs}]}
        if path == "/control":
            self.began_s = self.began_s or time.perf_counter()
            return {"result": True}
        times_s = self._columns["acc_time"]
        end = np.searchsorted(times_s, time.perf_counter() - self.began_s) if self.began_s else 0
        buffers = {}
        for name, after in query:
            start = (
                np.searchsorted(times_s, float(after.split("|")[0]), "right") if after else end - 1
            )
            values = self._columns[name][max(start, 0) : end]
            buffers[name] = {"size": 0, "buffer": [float(f"{value:.8g}") for value in values]}
        return {"buffer": buffers, "status": {"session": "a", "measuring": bool(self.began_s)}}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        parts = urlsplit(self.path)
        query = parse_qsl(parts.query, keep_blank_values=True)
        body = self.server.answer or json.dumps(self.server.reply(parts.path, query)).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
