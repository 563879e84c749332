"""Where `discover` draws its lines, and why. docs/discover.md gives the rules that use them."""

# The work. A cap that changes an answer gives a note.
MODEL_ROWS = 20_000  # enough to tell a share of 0.1% from none
TARGET_ROWS = 60_000  # a target's model is fitted only six times, and a rare event needs the rows
ORDERED_COLUMNS = 500  # on more, the search for the best order would outlast the scan many times
EXHAUSTIVE_SECONDS = 30  # of one core, by estimate; a wide table that needs more is screened first
UNSCREENED_CATEGORIES = 30  # of many levels, such as a cell type; all their pairs are scored
COMPARED_PARTNERS = 200  # under a target: its best partners, which are searched for twins

# Twins.
TWIN_CHANCE = 0.05  # that any pair of the table agrees so well by luck, as a dozen rows can
TWIN_R2 = 0.8  # only pairs that explain so much are looked at
TWIN_SPEARMAN = 0.95  # a rounding that loses more is a summary, such as a grade
TWIN_ROWS = 0.5  # of the shorter column; one that is known elsewhere says things of its own
TWIN_AGREEMENT = 0.98  # of the rows, which leaves room for slips of the pen
TWIN_ORDER_VALUES = 100  # that the same order takes to make twins, if values do not repeat
TWIN_NOISE = 0.05  # standard deviations; GDP and consumption, or a gem's two widths, are further
TWIN_NOISE_OF_LOGS = 0.01  # any two things that grow, or span powers of ten, have logs near a line

# Rows that repeat.
MANY_VALUES = 15  # with fewer, values repeat by their nature
REPEATED_CELLS = (
    0.7  # of the distinct pairs of values that chance would give; pairs of rows give 0.5
)

# Direct links.
CANDIDATE_CHANCE = 0.05  # the p-value of a partner, and the q-value of a link in a family
CANDIDATES = 14  # each column's best partners, from which its terms are chosen
MOST_GIVEN = 8
NEXT_TO_NOTHING = 0.03  # the most that a pair with a `via` may add
MOST_KEPT = 0.4  # and the most of what it explained alone: so the `via` accounts for most of it
FAINT = 0.005  # a share so small that the ratio is noise
HAS_A_DIRECTION = 0.35  # the share of `r2` that Spearman's correlation must account for, to reverse
REVERSAL_CORRELATION = 0.1  # both ways; a smaller change of sign is no news
GROUP_REVERSAL_CORRELATION = 0.2  # where further columns would account for the pair
REVERSAL_ERRORS = 3.5  # standard errors

# Shapes.
SHAPE_STRENGTH = 0.15  # a pair with less is not searched for a ring, a cross or a fast wave
LOOK_STRENGTH = 0.05  # and a trifle with less than this is not searched for any shape
SHAPE_SHARE = 0.3  # what such a shape must explain,
SHAPE_RATIO = 3  # and how many times `r2`, to be listed by it
SHAPE_ROWS = 10  # in which each column must leave its commonest value, to have such a shape
UNSEEN_RATIO = 2  # a strength of so many times `r2` is more than a shift of the mean
PLAINLY_MONOTONE = 0.7  # the share of `r2` that Spearman's correlation accounts for
TURN_ERRORS = 3.5  # standard errors by which the mean must turn back, or differ among the bins
LEAST_TURN = 0.25  # of the whole rise or fall
MOSTLY_MONOTONE = 0.4  # the same, for a pair whose means wander as well
STRAY_BIN = 0.1  # of the rows; a turn in one bin at the end that holds fewer is no turn
FULL_MIDDLE = 0.27  # as of a uniform distribution; a normal one has 0.33
LEAST_SHIFT = 0.015  # the share of a number's ranks that its groups' means explain, to be quoted
LEAST_WAVE = 0.05  # the share that a wave explains; a long table shows every ripple
TELLING_MEDIANS = 0.2  # of the interquartile range; closer medians would not show the difference

# Targets.
LEAKING_GAPS = 0.5  # the share of a target that the mere absence of a value explains
NEAR_COPY = 0.9  # the share of a driver that another column explains, to stand in for it
ENTANGLED = 0.95  # the share of a driver that the others explain, so that it hardly varies alone
EFFECT_CUTS = (0.1, 0.3, 0.5, 0.7, 0.9)  # of a number's ranks; a threshold often lies in a tail
EFFECT_LEVELS = 12  # a number with at most so many values has an effect at each
FEWEST_EFFECT_ROWS = 3
QUOTED_ROWS = 0.01  # of the rows, and at least ten; a rarer level is not quoted in a sentence

# The first screen.
TRIFLE = 0.01  # a pair that explains less is counted as faint
FEW_SHARED_ROWS = 0.25  # of the table's; such a pair says little about the rest
NOTABLE_REVERSAL = 0.04  # what a reversed pair must explain to be sure of a place
COLLINEAR = 0.6  # a pair that explains or adds more is reversed by a total or average of the two
DEFINITION = 0.8  # a pair with a category that explains more mostly says how the table was coded
