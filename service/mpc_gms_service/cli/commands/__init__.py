"""Each module here offers its commands as `app`.

All are imported for `--help`, so they import the library inside their functions.
"""
