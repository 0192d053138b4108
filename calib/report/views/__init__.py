"""One module for each analysis: its labels, tables, figures and method in words."""
