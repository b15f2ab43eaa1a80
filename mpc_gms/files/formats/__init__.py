"""One module for each kind of file that holds a table. `tables.read_table` chooses."""
