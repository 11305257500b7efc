"""The picture: test patterns, the user's picture and the inset, keyed over one another."""
