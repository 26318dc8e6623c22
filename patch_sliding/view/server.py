"""Viser's server, on this machine alone, and the token that a page needs for commands.

Any page in the browser can open a socket to 127.0.0.1. So the controls are made for one connection
at a time, and only for a connection whose address carries the token.
"""

import asyncio
import contextlib
import io
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

import viser
from viser._messages import RunJavascriptMessage
from websockets.exceptions import ConnectionClosed

HOST = "127.0.0.1"
_PING_PERIOD, _LONGEST_SILENCE = 0.5, 4.0  # s


def run_script(client: viser.ClientHandle, name: str) -> None:
    """Run a script of this folder on one page. Viser has no public way to do that."""
    source = Path(__file__).with_name(name).read_text(encoding="utf-8")
    client._websock_connection.queue_message(RunJavascriptMessage(source))


async def _ping(connection: Any) -> None:
    pong = await connection.ping()
    await pong


class LocalServer(viser.ViserServer):
    """If `port` is taken, the next free one is used."""

    def __init__(self, port: int) -> None:
        self._token = secrets.token_urlsafe(24)
        with contextlib.redirect_stdout(io.StringIO()):  # Its banner gives a wrong address.
            super().__init__(HOST, port, label="patch_sliding", verbose=False)

    def address(self, with_token: bool) -> str:
        place = f"{HOST}:{self.get_port()}"
        return f"http://{place}/" + (f"?websocket=ws://{place}/{self._token}" if with_token else "")

    def has_token(self, client: viser.ClientHandle) -> bool:
        connection = self._socket_of(client)
        path = connection.request.path if connection and connection.request else ""
        return secrets.compare_digest(path.strip("/").encode(), self._token.encode())

    async def watch_link(self, client: viser.ClientHandle, on_silence: Callable[[], None]) -> None:
        """Until the page has left. A dead link takes most of a minute to close by itself."""
        with contextlib.suppress(ConnectionClosed):
            while connection := self._socket_of(client):
                try:
                    await asyncio.wait_for(_ping(connection), _LONGEST_SILENCE)
                except asyncio.TimeoutError:
                    on_silence()
                await asyncio.sleep(_PING_PERIOD)

    def _socket_of(self, client: viser.ClientHandle) -> Any:
        # Viser has no public way to a connection, so setup.cfg pins its version.
        return self._websock_server._live_connections.get(client.client_id)

    def request_share_url(self, verbose: bool = True) -> None:
        """Viser would open a tunnel to the internet for any page that asks. This opens none."""
