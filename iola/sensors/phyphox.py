"""Any phone that runs phyphox, polled over Wi-Fi."""

import http.client
import threading
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from math import inf
from urllib.parse import urlsplit

import numpy as np

from iola.arrays import Times
from iola.core.errors import IolaError
from iola.core.sensing import phyphox_protocol as protocol
from iola.host.clock import host_s
from iola.sensors.sensor import Inlet, Sensor

POLL_S = 0.03
TIMEOUT_S = 2.0
RETRY_S = 0.5
STALE_S = 1.0
"""With no new sample for this long, the measurement was paused or cleared on the phone."""
START_S = 5.0
CLEAR_EVERY_S = 30.0
"""For each poll the phone copies all that it has measured, and its sensor waits meanwhile."""
MAX_DRIFT = 2e-4
"""Two quartz clocks differ by less than this."""


class PhoneClock:
    """Places the phone's times on ours, by the quickest answer that it has given."""

    def __init__(self) -> None:
        self._offset_s = inf
        self._arrival_s = 0.0

    def ages_s(self, phone_s: Times, arrival_s: float) -> Times:
        allowed_s = self._offset_s + MAX_DRIFT * (arrival_s - self._arrival_s)
        self._offset_s = min(allowed_s, arrival_s - float(phone_s[-1]))
        self._arrival_s = arrival_s
        return arrival_s - self._offset_s - phone_s


class Phyphox(Sensor):
    aged = True

    def __init__(self, url: str) -> None:
        self.name = "phyphox"
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            if parts.scheme != "http" or not parts.hostname:
                raise ValueError(url)
            self._connection = http.client.HTTPConnection(parts.hostname, parts.port, TIMEOUT_S)
        except (ValueError, http.client.InvalidURL) as error:
            raise IolaError(
                "Give the address that phyphox shows once remote access is on, as in "
                "--sensor phyphox:http://192.168.1.20:8080."
            ) from error
        self._place = parts.netloc
        self._streamed = False
        self._must_start = True
        """At first, and after clearing. Any other pause is the walker's own doing."""
        self._clear_at_s = CLEAR_EVERY_S

    def run(self, inlet: Inlet, stop: threading.Event) -> None:
        while not stop.is_set():
            try:
                with closing(self._connection):
                    self._follow_experiment(inlet, stop)
            except (OSError, ValueError, http.client.HTTPException, IolaError) as error:
                if not self._streamed:
                    raise self._explained(error) from error
            if self.connected and not stop.is_set():
                inlet.warn(
                    f"phyphox at {self._place} has stopped sending. Waiting for it. Locking the "
                    'phone stops it: for a pocket, switch on "Proximity lock" in its settings.'
                )
            self.connected = False
            stop.wait(RETRY_S)

    def _follow_experiment(self, inlet: Inlet, stop: threading.Event) -> None:
        """Returns when the phone's clock can no longer be trusted to run on."""
        experiment = protocol.experiment_from(self._get(protocol.CONFIG))
        if experiment is None:
            raise IolaError(f'Open "Acceleration with g" in phyphox at {self._place}.')
        if self._must_start:
            self._get(protocol.START)
        if not (self._streamed or experiment.has_gravity):
            inlet.warn('Steps are found best with phyphox\'s "Acceleration with g".')
        clock, session, after_s, heard_s = PhoneClock(), None, None, host_s()
        latest_s = inf
        while host_s() - heard_s < (STALE_S if self._streamed else START_S):
            query = experiment.query(after_s)
            if clearing := self.connected and after_s is not None and after_s > self._clear_at_s:
                # Until it is seen to work: a phone that will not clear is asked ever more rarely.
                self._must_start, self._clear_at_s = True, 2 * after_s
            replies = self._poll_and_clear(query) if clearing else iter([self._get(query)])
            batch = protocol.batch_from(next(replies), experiment, after_s)
            paused = self.connected and not (batch.measuring or self._must_start)
            if session not in (None, batch.session) or paused:
                return
            session = batch.session
            if batch.phone_s and batch.phone_s[-1] < latest_s:
                if latest_s < inf:
                    latest_s, self._clear_at_s = inf, CLEAR_EVERY_S
                heard_s = host_s()
                # The first answer only says where the phone's clock stands, and may be old.
                if after_s is not None:
                    inlet.samples(batch.accel_g, clock.ages_s(np.array(batch.phone_s), heard_s))
                    self.connected = self._streamed = True
                    self._must_start = clearing
                after_s = batch.phone_s[-1]
            if clearing:
                list(replies)
                # An iPhone answers first and clears later, so the old samples may come once more.
                clock, after_s, latest_s = PhoneClock(), 0.0, CLEAR_EVERY_S
            if stop.wait(POLL_S):
                return
        raise IolaError(f"phyphox at {self._place} sends no samples. Press its play button.")

    def _poll_and_clear(self, query: str) -> Iterator[bytes]:
        """The poll's reply comes first. The phone then misses about 40 ms, which costs no step.

        Android looks for a start every 40 ms while it measures, but every 400 once it has seen
        that it is stopped. So one start is sent ahead, and nothing waits for the network between.
        """
        return islice(self._get_all(protocol.START, query, protocol.CLEAR, protocol.START), 1, None)

    def _get_all(self, *paths: str) -> Iterator[bytes]:
        """Pipelined, unless the phone hangs up after each answer."""
        if (line := self._connection.sock) is None:
            yield from map(self._get, paths)
            return
        host = self._place.encode("idna")
        requests = (b"GET %b HTTP/1.1\r\nHost: %b\r\n\r\n" % (p.encode(), host) for p in paths)
        line.sendall(b"".join(requests))
        for _ in paths:
            response = http.client.HTTPResponse(line)
            response.fp = line.makefile("rb", buffering=1)  # A buffer would swallow the next reply.
            response.begin()
            yield _body(response)

    def _get(self, path: str) -> bytes:
        self._connection.request("GET", path)
        return _body(self._connection.getresponse())

    def _explained(self, error: Exception) -> IolaError:
        if isinstance(error, IolaError):
            return IolaError(str(error))
        if isinstance(error, OSError):
            return IolaError(
                f"Cannot reach phyphox at {self._place} ({error.strerror or error}). Switch on "
                '"Allow remote access" in its menu, put both devices on one network, and give the '
                "address that it shows."
            )
        cause = error if isinstance(error, ValueError) else "it is not HTTP"
        return IolaError(
            f"The answer from {self._place} is not phyphox's: {cause}. Check the address."
        )


def _body(response: http.client.HTTPResponse) -> bytes:
    with response:
        if response.status != http.HTTPStatus.OK:
            raise ValueError(f"its status is {response.status}")
        reply, deadline_s = b"", host_s() + TIMEOUT_S
        while len(reply) <= protocol.MAX_REPLY_BYTES and (piece := response.read1(65536)):
            reply += piece
            if host_s() > deadline_s:
                raise TimeoutError("timed out")
        return reply
