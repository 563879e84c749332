"""Numba kernels. They see arrays only: no pandas, files or threads."""
