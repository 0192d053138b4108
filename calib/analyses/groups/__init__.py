"""The comparison of several groups' curves."""
