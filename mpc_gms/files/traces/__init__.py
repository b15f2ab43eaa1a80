"""Records of a disturbance, from a transient simulator or from phasor units."""
