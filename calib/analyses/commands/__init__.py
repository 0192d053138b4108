"""How the results of commands other than `fit` are shown. Each has a module of its name."""
