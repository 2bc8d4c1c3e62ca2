"""Reading counts from files, and fitting models to them."""
