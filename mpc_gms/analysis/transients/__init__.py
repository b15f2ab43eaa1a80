"""How stable the network was through a recorded disturbance (Yare 2010, paper VI)."""
