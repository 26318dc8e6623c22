"""Viser's server, on this machine alone, and the token that a page needs for commands.

Any page in the browser can open a socket to 127.0.0.1. So the controls are made for one connection
at a time, and only for a connection whose address carries the token.
"""

import contextlib
import io
import secrets
from pathlib import Path

import viser
from viser._messages import RunJavascriptMessage

HOST = "127.0.0.1"


def run_script(client: viser.ClientHandle, name: str) -> None:
    """Run a script of this folder on one page. Viser has no public way to do that."""
    source = Path(__file__).with_name(name).read_text(encoding="utf-8")
    client._websock_connection.queue_message(RunJavascriptMessage(source))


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
        # Viser has no public way to a connection's request, so setup.cfg pins its version.
        connection = self._websock_server._live_connections.get(client.client_id)
        path = connection.request.path if connection and connection.request else ""
        return secrets.compare_digest(path.strip("/").encode(), self._token.encode())

    def request_share_url(self, verbose: bool = True) -> None:
        """Viser would open a tunnel to the internet for any page that asks. This opens none."""
