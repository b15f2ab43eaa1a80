"""What a plant remembers: tables, migrations and transactions."""
