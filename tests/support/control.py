"""The control API's real HTTP server on a simulated venue, and a client that sends any bytes."""

import asyncio
import json
from contextlib import asynccontextmanager
from typing import NamedTuple

from gateways.addresses import listen
from gateways.control.app import start_control
from gateways.settings import ControlSettings
from support.venues import TIMEOUT_S


class Reply(NamedTuple):
    status: int
    headers: dict
    text: str

    def json(self):
        assert self.headers["Content-Type"].startswith("application/json")
        return json.loads(self.text)

    def refusal(self, cause):
        """The status, if the error names the cause."""
        assert cause in self.json()["error"]
        return self.status


class HttpLink:
    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    async def ask(self, data=b""):
        self.writer.write(data)
        async with asyncio.timeout(TIMEOUT_S):
            first, *lines = (await self.reader.readuntil(b"\r\n\r\n")).decode().strip().splitlines()
            headers = dict(line.split(": ", 1) for line in lines)
            body = await self.reader.readexactly(int(headers.get("Content-Length", 0)))
        return Reply(int(first.split()[1]), headers, body.decode())

    async def is_closed(self):
        return await asyncio.wait_for(self.reader.read(), TIMEOUT_S) == b""


class Api:
    def __init__(self, sim, port):
        self.sim, self.port, self.links = sim, port, []

    async def connect(self):
        self.links.append(HttpLink(*await asyncio.open_connection("127.0.0.1", self.port)))
        return self.links[-1]

    async def ask(self, *arguments, **options):
        return await (await self.connect()).ask(request(*arguments, **options))


def request(line="GET /v1/status", body=b"", headers=None):
    """A header of None is left out."""
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    fields = {"Host": "127.0.0.1:8080", "Content-Length": len(data)} | (headers or {})
    lines = [f"{name}: {value}\r\n" for name, value in fields.items() if value is not None]
    return f"{line} HTTP/1.1\r\n{''.join(lines)}\r\n".encode() + data


@asynccontextmanager
async def serving(sim, **settings):
    with listen("127.0.0.1:0", "the test") as listener:
        api = Api(sim, listener.getsockname()[1])
        runner = await start_control(sim.service, listener, ControlSettings(**settings))
        try:
            yield api
        finally:
            for link in api.links:
                link.writer.close()
            await runner.cleanup()
