"""phyphox's remote interface: on a loopback port, or on a simulated network with its own clock."""

import io
import json
import math
import threading
import time
from collections import deque
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest.mock import patch
from urllib.parse import parse_qsl, urlsplit

import numpy as np

from iola.readings import Samples
from iola.sensors import phyphox

NAMES = {"t": "acc_time", "x": "accX", "y": "accY", "z": "accZ"}


class App:
    """The app as on an iPhone, which acts on a command just after it has answered."""

    keeps_alive = False
    ACT_S, WAKE_S = 0.005, 0.02
    """The second is how long a sensor takes to give its first sample: a guess."""

    def __init__(self, walk: Samples, source: str = "accelerometer") -> None:
        self.copied = []
        """For each poll, its time and how many samples the phone went through to answer it."""
        self.measuring, self.clears = False, True
        self._source, self._times_s = source, walk.arrival_s
        self._values = dict(zip(("accX", "accY", "accZ"), walk.accel_g.T * 9.80665, strict=True))
        self._first = self._end = 0
        self._zero_s = None
        self._orders = deque()

    def reply(self, target, now_s):
        """When the answer leaves, and what it is."""
        self._run_until(now_s)
        parts = urlsplit(target)
        query = dict(parse_qsl(parts.query, keep_blank_values=True))
        if parts.path == "/config":
            outputs = [{key: name} for key, name in NAMES.items()]
            return now_s, {"inputs": [{"source": self._source, "outputs": outputs}]}
        if parts.path == "/control":
            return self.command(query["cmd"], now_s), {"result": True}
        held = slice(self._first, self._end)
        times_s = self._times_s[held] - (self._zero_s or 0.0)
        self.copied.append((now_s, len(times_s)))
        buffers = {}
        for name, after in query.items():
            start = np.searchsorted(times_s, _nudged(after), "right") if after else -1
            values = (times_s if name == "acc_time" else self._values[name][held])[start:].tolist()
            buffers[name] = {"size": 0, "buffer": [float(f"{value:.8g}") for value in values]}
        return now_s, {"buffer": buffers, "status": {"session": "a", "measuring": self.measuring}}

    def command(self, word, now_s):
        self._orders.append((now_s + self.ACT_S, word))
        return now_s

    def _run_until(self, now_s):
        while self._orders and self._orders[0][0] <= now_s:
            self._act(*self._orders.popleft())
        self._measure_until(now_s)

    def _measure_until(self, now_s):
        if self.measuring:
            self._end = max(int(np.searchsorted(self._times_s, now_s)), self._first)

    def _act(self, now_s, word):
        self._measure_until(now_s)
        if word == "start" and not self.measuring:
            self.measuring, self._zero_s = True, now_s
            self._first = self._end = int(np.searchsorted(self._times_s, now_s + self.WAKE_S))
        elif word == "stop":
            self.measuring = False
        elif word == "clear" and self.clears:
            self.measuring, self._first = False, self._end


class Android(App):
    """It clears at once, and starts on a pass of its main loop, which idles while it is stopped."""

    keeps_alive = True
    PASS_S = {True: 0.04, False: 0.4}  # noqa: RUF012
    _pass_s, _wanted = 0.0, None

    def command(self, word, now_s):
        if word == "clear":
            self._act(now_s, word)
        else:
            self._wanted = word
        return now_s

    def _run_until(self, now_s):
        while self._pass_s <= now_s:
            self._act(self._pass_s, self._wanted)
            self._wanted = None
            self._pass_s += self.PASS_S[self.measuring]
        self._measure_until(now_s)


class NewerAndroid(Android):
    """It answers a start only once it has started."""

    def command(self, word, now_s):
        super().command(word, now_s)
        return self._pass_s if word == "start" else now_s


def _nudged(threshold):
    """The app raises a threshold by one in the eighth digit."""
    after_s = float(threshold.split("|")[0])
    return after_s and after_s + 10 ** math.floor(math.log10(after_s / 1e7))


class Phone(ThreadingHTTPServer):
    """A context manager. Set `answer` to bytes, and they are the reply to every request."""

    def __init__(self, walk, source="accelerometer", app=App):
        super().__init__(("127.0.0.1", 0), _KeepingAlive if app.keeps_alive else _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.app, self.answer, self._began_s = app(walk, source), None, None

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A client may hang up on a reply that it finds too long."""

    def now_s(self):
        self._began_s = self._began_s or time.perf_counter()
        return time.perf_counter() - self._began_s

    def clear_and_restart(self):
        for word in ("clear", "start"):
            self.app.command(word, self.now_s())


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        phone = self.server
        body = phone.answer or json.dumps(phone.app.reply(self.path, phone.now_s())[1]).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class _KeepingAlive(_Handler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True


class SimulatedWalk:
    """Runs the real driver against an app, with no socket and no waiting.

    It is at once the driver's clock, its `stop`, its inlet and its connection.
    """

    def __init__(self, app: App, one_way_s: float = 0.005, meddle=lambda walk, target: None):
        """`meddle` sees each request before the app does, and may raise to lose it."""
        self.app, self.now_s, self.warnings = app, 0.0, []
        self._one_way_s, self._meddle = one_way_s, meddle
        self._random = np.random.default_rng(0)
        self._replies, self._received = deque(), []

    def run(self, duration_s: float) -> Samples:
        """What the driver delivered."""
        self._until_s = duration_s
        with ExitStack() as stack:
            stack.enter_context(patch.object(phyphox, "host_s", lambda: self.now_s))
            stack.enter_context(patch("socket.create_connection", lambda *_: self))
            phyphox.Phyphox("127.0.0.1").run(self, self)
        arrival_s, accel_g, age_s = map(np.concatenate, zip(*self._received, strict=True))
        return Samples(arrival_s, accel_g, 0, arrival_s - age_s)

    def is_set(self):
        return self.now_s >= self._until_s

    def wait(self, seconds):
        self.now_s += seconds
        return self.is_set()

    def samples(self, accel_g, age_s):
        self._received.append((np.full(len(age_s), self.now_s), np.float32(accel_g), age_s))

    def warn(self, text):
        self.warnings.append(text)

    def sendall(self, data):
        self._replies.clear()
        at_s = self.now_s + self._delay_s() * (1 if self.app.keeps_alive else 3)
        for request in data.decode().split("\r\n\r\n")[: -1 if self.app.keeps_alive else 1]:
            self._meddle(self, target := request.split()[1])
            at_s, answer = self.app.reply(target, at_s + 0.001)
            body, ending = json.dumps(answer), "Connection: close\r\n" * (not self.app.keeps_alive)
            reply = f"HTTP/1.1 200 OK\r\n{ending}Content-Length: {len(body)}\r\n\r\n{body}"
            self._replies.append((at_s + self._delay_s(), io.BytesIO(reply.encode())))

    def makefile(self, _, buffering=io.DEFAULT_BUFFER_SIZE):
        return io.BufferedReader(_Incoming(self), buffering)

    def read_into(self, buffer):
        while self._replies:
            at_s, reply = self._replies[0]
            self.now_s = max(self.now_s, at_s)
            if count := reply.readinto(buffer):
                return count
            self._replies.popleft()
        raise TimeoutError("timed out")

    def setsockopt(self, *_):
        pass

    def close(self):
        pass

    def _delay_s(self):
        return self._one_way_s * (0.5 + self._random.exponential(0.5))


class _Incoming(io.RawIOBase):
    def __init__(self, walk):
        self.readinto = walk.read_into

    def readable(self):
        return True
