"""The check of fits, and what is said of them."""
