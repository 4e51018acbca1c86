"""The test for noise, and the check of minima under it."""
