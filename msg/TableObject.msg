# One object that may be slid.

string name         # empty for the one object of a scenario that has `object`
string description  # YAML with the keys of an entry of a scenario's `objects`, but for the name
