"""Starting the nodes and talking to them. ROS is imported only by the modules that need it."""

from typing import Any

__all__ = ["SlideClient"]


def __getattr__(name: str) -> Any:
    if name != "SlideClient":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .slide_client import SlideClient

    return SlideClient
