"""One module for each publication: computed beside printed, cell by cell."""
