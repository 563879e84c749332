"""Ranked tables out: Parquet, CSV and TSV."""
