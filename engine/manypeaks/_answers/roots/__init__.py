"""The check of roots, and of stationary points, which are the roots of a gradient."""
