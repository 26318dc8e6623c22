"""Monitors. They notice that going on is pointless or unwise, and raise `Trip`.

No bound rests on them, so they wait until what they see has lasted. They command nothing.
"""
