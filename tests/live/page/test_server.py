"""Every request here goes to the server that the test started, on loopback."""

import asyncio
import http.client
import json
import time
from contextlib import closing
from urllib.parse import urlsplit

import aiohttp
import psutil
import pytest

from iola.live.page.server import MAX_PAGES
from tests.live.page.stage import PATIENCE_S, other_address, staged, until

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    with staged(tmp_path_factory.mktemp("song")) as stage:
        yield stage


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with staged(tmp_path_factory.mktemp("song"), other_address()) as stage:
        yield stage


def ask(stage, path, method="GET", **headers):
    with closing(http.client.HTTPConnection(*stage.address, timeout=PATIENCE_S)) as connection:
        connection.request(method, path, headers=headers)
        return connection.getresponse()


def origin(stage):
    return "http://{}:{}".format(*stage.address)


def converse(stage, talk, pages=1):
    async def run():
        async with aiohttp.ClientSession() as client, asyncio.timeout(PATIENCE_S):
            url = stage.link + "socket"
            return await talk(
                *[await client.ws_connect(url, origin=origin(stage)) for _ in range(pages)]
            )

    return asyncio.run(run())


def close_code(stage, *messages):
    async def talk(page):
        for message in messages:
            await (page.send_str if isinstance(message, str) else page.send_bytes)(message)
        async for _ in page:
            pass
        return page.close_code

    return converse(stage, talk)


def notice_after(stage, command, beginning):
    async def talk(page):
        await page.send_json(command)
        while True:
            notice = (await page.receive_json())["notice"]
            if notice and notice["text"].startswith(beginning):
                return notice

    return converse(stage, talk)


def test_the_page_may_load_nothing_from_elsewhere_and_may_not_be_framed(stage):
    response = ask(stage, "/")
    assert response.status == 200
    policy = response.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy


@pytest.mark.parametrize("name", ["", "main.js", "socket"])
def test_another_address_serves_nothing_without_its_token(guarded, name):
    token = urlsplit(guarded.link).path.strip("/")
    headers = {**UPGRADE, "Origin": origin(guarded)} if name == "socket" else {}
    for wrong in ("", "/", f"/{token[:-1]}", f"/{token}x", "/%C3%A9"):
        assert ask(guarded, f"{wrong}/{name}", **headers).status == 403
    assert ask(guarded, f"/{token}/{name}", **headers).status == (101 if headers else 200)


def test_a_link_that_lost_its_last_slash_still_opens(guarded):
    path = urlsplit(guarded.link).path
    assert ask(guarded, path.rstrip("/")).headers["Location"] == path


@pytest.mark.parametrize("foreign", ["http://other.example", "null", "http://127.0.0.1:1", None])
def test_a_socket_from_another_origin_is_refused(stage, foreign):
    assert (
        ask(stage, "/socket", **UPGRADE, **({"Origin": foreign} if foreign else {})).status == 403
    )
    assert ask(stage, "/socket", **UPGRADE, Origin=origin(stage)).status == 101


@pytest.mark.parametrize(
    "host", ["other.example", "localhost.other.example", "203.0.113.9", "localhost:1@x.example", ""]
)
def test_a_foreign_host_is_refused_even_when_the_origin_agrees(stage, host):
    assert ask(stage, "/", Host=host).status in (400, 403)
    assert ask(stage, "/socket", **UPGRADE, Host=host, Origin=f"http://{host}").status in (400, 403)


def test_a_tunnel_to_another_port_is_let_in(stage):
    assert ask(stage, "/", Host="localhost:9000").status == 200


@pytest.mark.parametrize(
    "path", ["/server.py", "/../server.py", "/%2e%2e/server.py", "/static/main.js", "/main.js%00"]
)
def test_no_other_file_is_served(stage, path):
    assert ask(stage, path).status == 404
    assert ask(stage, f"/{stage.folder}/song.yaml").status == 404


def test_nothing_can_be_posted(stage):
    assert ask(stage, "/", "POST").status == 405


def test_a_long_message_ends_the_connection_and_does_nothing(stage):
    message = json.dumps({"do": "volume", "value": 0.25}) + " " * 1000
    assert close_code(stage, message) == aiohttp.WSCloseCode.MESSAGE_TOO_BIG
    assert stage.controls.snapshot().volume == 1


@pytest.mark.parametrize("message", ['{"do": "volume", "value": 7}', b"{}"])
def test_a_bad_message_ends_the_connection(stage, message):
    assert close_code(stage, message) == aiohttp.WSCloseCode.POLICY_VIOLATION


def test_too_many_messages_end_the_connection(stage):
    flood = ['{"do": "pause", "value": false}'] * 300
    assert close_code(stage, *flood) == aiohttp.WSCloseCode.POLICY_VIOLATION


def test_the_chooser_takes_no_path(stage):
    other = stage.folder / "other.yaml"
    other.write_text((stage.folder / "song.yaml").read_text())
    for name in (str(other)[-64:], "../crosswalk"):
        assert notice_after(stage, {"do": "song", "name": name}, "There is no such song")["trouble"]


def test_a_refusal_by_the_player_is_shown(stage):
    assert notice_after(stage, {"do": "walk", "value": 3}, "The pace must be from")["trouble"]


def test_a_tap_that_comes_too_late_is_left_out(stage):
    notice_after(stage, {"do": "tap", "host_s": time.perf_counter() - 5}, "A tap came")
    assert not stage.events("footfall")


def test_only_so_many_pages_are_served(guarded):
    async def talk(*pages):
        path = urlsplit(guarded.link).path + "socket"
        return ask(guarded, path, **UPGRADE, Origin=origin(guarded)).status

    assert converse(guarded, talk, MAX_PAGES) == 503


def test_a_stalled_page_is_dropped_while_another_is_served(stage):
    async def talk(stalled, healthy):
        port = stalled.get_extra_info("sockname")[1]
        times_s = []
        while any(c.raddr and c.raddr.port == port for c in server.net_connections()):
            await healthy.send_json({"do": "ping", "sent_s": 0})
            for _ in range(5):
                times_s.append((await healthy.receive_json()).get("time_s"))
        return [time_s for time_s in times_s if time_s], healthy.closed

    server = server_process(stage)
    times_s, closed = converse(stage, talk, 2)
    assert times_s[-1] - times_s[0] > 2 and not closed


def server_process(stage):
    children = psutil.Process().children()
    ours = (c for c in children if "iola.live.page.server" in c.cmdline())
    return next(c for c in ours if any(n.laddr == stage.address for n in c.net_connections()))


def test_the_music_outlives_the_server(tmp_path, capsys):
    with staged(tmp_path) as stage:
        server_process(stage).kill()
        until(lambda: "The page's server has stopped" in capsys.readouterr().err)
        time_s = stage.controls.snapshot().status.time_s
        until(lambda: stage.controls.snapshot().status.time_s > time_s + 0.1)


def test_a_frozen_server_does_not_hold_up_the_exit(tmp_path):
    with staged(tmp_path) as stage:
        server = server_process(stage)
        server.suspend()
    assert not server.is_running()


def test_a_bad_address_is_one_message_from_the_command(iola):
    outcome = iola("play", "--device", "none", "--page", "nowhere")
    assert outcome.code == 2 and "[HOST:]PORT" in outcome.err
