"""The likelihood engine: right-censored location-scale models, linear and not, and their intervals."""
