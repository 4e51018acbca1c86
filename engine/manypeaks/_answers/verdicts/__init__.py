"""What every kind of problem shares: a verdict on one point, and the archive of them."""
