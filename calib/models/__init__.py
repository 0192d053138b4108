"""Published equations as pure functions and frozen dataclasses."""
