"""The check of minima."""
