"""One module for each format that `registry.py` names."""
