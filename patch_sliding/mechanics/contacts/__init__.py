"""The bodies and their limit surfaces: the paper's friction models of the table and of
the patch.
"""
