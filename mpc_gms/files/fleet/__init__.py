"""The parts of a plant file that other files hold, and the schema of the whole."""
