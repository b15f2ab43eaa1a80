"""Reading and writing what users bring."""
