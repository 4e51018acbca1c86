"""The rows and the closing message, as users get them."""
