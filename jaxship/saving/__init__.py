"""Results folders and checkpoints. The runner calls this package, which never calls back."""
