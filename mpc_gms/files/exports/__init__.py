"""A plan in the formats that planners use: CSV, a workbook and a calendar."""
