"""`explain`: why one pair scored as it did."""
