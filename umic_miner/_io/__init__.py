"""Files in, ranked tables out."""
