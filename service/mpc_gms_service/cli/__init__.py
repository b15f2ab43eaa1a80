"""The mpc-gms command."""
