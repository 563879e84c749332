"""How large a text file or workbook may be. Reading one takes many times its size in memory."""

MOST_BYTES = 2**30
MOST_CELLS = 50_000_000
# However short it is, a column takes kilobytes. Methylation arrays have nearly this many sites.
MOST_COLUMNS = 1_000_000
LIMITS = (
    f"{MOST_BYTES // 2**30} GiB uncompressed, {MOST_CELLS // 10**6} million cells and "
    f"{MOST_COLUMNS // 10**6} million columns"
)


def check_size(*, n_bytes: int = 0, n_cells: int = 0, n_columns: int = 0) -> None:
    if n_bytes > MOST_BYTES or n_cells > MOST_CELLS or n_columns > MOST_COLUMNS:
        what = "columns" if n_columns > MOST_COLUMNS else "rows"
        raise ValueError(
            f"it is beyond the limit for text files, workbooks and packed or piped data "
            f"({LIMITS}). Save it as Parquet, or keep fewer {what}."
        )
