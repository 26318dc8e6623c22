# All the objects that the nodes know of.

TableObject[] objects
