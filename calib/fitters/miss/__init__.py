"""Erismann's M.I.S.S. method: planning the standard tests, fitting them, and predicting from them."""
