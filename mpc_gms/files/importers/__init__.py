"""Makes plant files from the formats of other power system tools."""
