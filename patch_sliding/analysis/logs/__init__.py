"""From a bag, a table or a Motive export to one aligned `Run`. `read.read_log` is the way in."""
