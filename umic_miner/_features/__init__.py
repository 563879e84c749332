"""Scoring the features of a model against its target."""
