"""OptiTrack's NatNet protocol, versions 2.5 to 4.x, as far as rigid bodies need it."""

from .client import Client, Sighting
from .descriptions import decode_descriptions
from .frames import Body, Frame, decode_frame
from .handshake import ServerInfo, decode_server_info

__all__ = [
    "Body",
    "Client",
    "Frame",
    "ServerInfo",
    "Sighting",
    "decode_descriptions",
    "decode_frame",
    "decode_server_info",
]
