"""Results drawn for a terminal. Users' words go in as `Text`, never as markup."""
