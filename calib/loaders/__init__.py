"""Files and DataFrames to validated tables: file, sheets, grid, columns, table."""
