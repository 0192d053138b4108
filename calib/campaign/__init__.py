"""A campaign: its tables, the analyses that they allow, and the material that results."""
