"""The ``patch-sliding`` command."""
