"""From a bag, a table or a Motive export to one aligned `Log`. `read.read_log` is the way in."""
