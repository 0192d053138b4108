"""Tables to results; one module for each analysis, on one likelihood engine."""
