"""Building a `World` from users' tables or from the shipped figures."""
