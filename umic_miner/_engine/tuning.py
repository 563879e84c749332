"""The engine's sizes and intervals. None changes a result, so tests shrink them."""

TASK_SECONDS = 0.1  # on threads
MOST_PAIRS = 2**16  # in a span; it bounds a task's memory
TAPER = 32  # the last spans are up to this much shorter than the first
# A scan compiles a faster path only if it would take this long without it.
BOUNDS_FROM_SECONDS = 8.0  # of MIC for every pair
SCREEN_FROM_SECONDS = 5.0  # of MIC's bounds for every pair
R2_SCREEN_FROM_SECONDS = 2.0  # of r2 for every pair
TILE_SECONDS = 60.0  # the longest that a task may take, so as to fill a tile
PACE_SECONDS = 3.0  # of work, after which the pace so far is trusted
LONG_SECONDS = 60.0  # a longer scan warns at its start

# A kill may cost half a minute. The worst comes just before a save. It loses the time since the
# last save, and the turn of a task that ended then, which may have run one step past its pause.
SAVE_SECONDS = 5.0
SECTION_SECONDS = 5.0  # of writing the output
PAUSE_SECONDS = 8.0  # above the length of a cluster's tasks, so that few are paused
UNSAVED_SECONDS = 10.0  # for a stage of top_k's head start, or for a tile
STEP_SECONDS = 0.5  # by the measures' own estimates

RUN_BYTES = 2**25  # rows are saved once they take this much memory
BLOCK_BYTES = 2**17  # runs are read in blocks of this size
BLOCKS_AT_ONCE = 64  # the fewest that a merge ranks together
MOST_RUNS = 256  # small ones; a merge holds a few blocks for each
COMPACTION_BYTES = 2**28  # a few seconds' work, during which nothing is saved
LARGEST_TRACKED_TOP = 2**20  # a larger top_k is applied only when runs are written and merged
SLOW_TO_WRITE = 2**22  # rows; fewer need no progress bar
QUIET_SECONDS = 2  # a shorter stage of `discover` needs no progress bar, and no cluster
