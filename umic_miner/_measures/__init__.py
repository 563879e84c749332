"""The measures: what each needs, its kernel and its columns."""
