"""Starting the nodes and talking to them: the set of nodes, launch support, `demo`'s processes, and
clients.
"""
