"""OptiTrack's NatNet protocol, versions 2.5 to 4.x, as far as rigid bodies need it."""
