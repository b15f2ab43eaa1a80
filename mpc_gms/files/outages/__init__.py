"""The parts of the outage list reader."""
