"""One module for each format. `registry.py` is the only list of them."""
