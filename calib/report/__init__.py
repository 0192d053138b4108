"""Results to one document model, and from it to the terminal, HTML and figures."""
