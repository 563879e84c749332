"""The thresholds of `discover`, each with its reason. docs/discover.md gives the rules.

Families, formulas and artefacts are found by self-contained methods, whose limits are in their own
files. A *share* is a share of variance explained, unless it is said to be of rows.
"""

# ---- Limits on the work. One that changes an answer gives a note.

# The rows that the model uses: enough to tell a share of 0.1% from none.
MODEL_ROWS = 20_000
# The same under a target. Its model is fitted only six times, and a rare event needs the rows.
TARGET_ROWS = 60_000
# With more linked columns, searching for their best order would take far longer than the scan.
ORDERED_COLUMNS = 500
# A wide table is screened first if scoring all its pairs would take one core longer than this.
EXHAUSTIVE_SECONDS = 30
# The screen misses rare levels, so this many categories of many levels get all their pairs scored.
UNSCREENED_CATEGORIES = 30
# A target's scan lacks the pairs among its partners. This many partners are searched for twins.
COMPARED_PARTNERS = 200

# ---- Twins.

# The chance that any pair of the table agrees so well by luck, as one of a dozen rows can.
TWIN_CHANCE = 0.05
# Only pairs with at least this `r2` are examined.
TWIN_R2 = 0.8
# A rounding that leaves a lower rank correlation is a summary, such as a grade.
TWIN_SPEARMAN = 0.95
# The share of the shorter column's rows that twins share. Otherwise it has its own things to say.
TWIN_ROWS = 0.5
# The share of the rows in which twins agree, which leaves room for typing errors.
TWIN_AGREEMENT = 0.98
# Columns whose values do not repeat are twins by their order alone only with this many values.
TWIN_ORDER_VALUES = 100
# The distance from a line, in standard deviations. GDP and consumption are further from theirs.
TWIN_NOISE = 0.05
# The same for logarithms. It is stricter, since those of any two growing things are near a line.
TWIN_NOISE_OF_LOGS = 0.01

# ---- Rows that repeat.

# A column with fewer values repeats them by its nature.
MANY_VALUES = 15
# Rows repeat if a pair has under this share of the distinct pairs of values that chance would give.
# Two copies of every row give 0.5.
REPEATED_CELLS = 0.7

# ---- Direct links.

# The largest p-value of a candidate term, and the largest q-value of a link in a family.
CANDIDATE_CHANCE = 0.05
# A column's terms are chosen from this many of its best partners.
CANDIDATES = 14
# The most columns that a link is tried given, unless its own terms are more.
MOST_GIVEN = 8
# The largest share that a pair with a `via` may still add.
NEXT_TO_NOTHING = 0.03
# It must also add under this part of what it explained alone, so the `via` accounts for most of it.
MOST_KEPT = 0.4
# Below this share that ratio is noise, and is not required.
FAINT = 0.005
# A link has a direction, which can reverse, if its squared rank correlation is this part of `r2`.
HAS_A_DIRECTION = 0.35
# The least correlation before and after a reversal. A smaller change of sign is no news.
REVERSAL_CORRELATION = 0.1
# The same for a reversal within groups, which overrules a `via`.
GROUP_REVERSAL_CORRELATION = 0.2
# The standard errors by which both correlations must differ from 0.
REVERSAL_ERRORS = 3.5

# ---- Shapes.

# A pair with less strength is not searched for a ring, a cross or a fast wave.
SHAPE_STRENGTH = 0.15
# A pair with less strength, and a share under TRIFLE, is not searched for any shape.
LOOK_STRENGTH = 0.05
# A pair is ranked by its shape if that explains this share, and this many times its `r2`.
SHAPE_SHARE = 0.3
SHAPE_RATIO = 3
# Each column must then differ from its commonest value in this many rows.
SHAPE_ROWS = 10
# A strength of this many times `r2` is more than a shift of the mean would give.
UNSEEN_RATIO = 2
# A link is rising or falling if its squared rank correlation is this part of the share explained.
PLAINLY_MONOTONE = 0.7
# The same for a link whose means have no other simple pattern.
MOSTLY_MONOTONE = 0.4
# The standard errors by which the mean must turn back, or differ among the bins.
TURN_ERRORS = 3.5
# A turn must also be this part of the whole range of the means.
LEAST_TURN = 0.25
# A turn that rests on the first or last bin is ignored if that has under this share of the rows.
STRAY_BIN = 0.1
# The share of a funnel's points in the middle third of its widest part. A ring has far fewer.
FULL_MIDDLE = 0.27
# Groups are quoted only if their means explain this share of a number's ranks.
LEAST_SHIFT = 0.015
# The least share that a wave explains. On a long table every ripple is significant.
LEAST_WAVE = 0.05
# Medians are quoted only if they differ by this part of the interquartile range.
TELLING_MEDIANS = 0.2

# ---- Targets.

# A column's gaps are a leak if they alone explain this share of the target.
LEAKING_GAPS = 0.5
# A column could stand in for a driver if it explains this share of it.
NEAR_COPY = 0.9
# A driver hardly varies alone if the other drivers explain this share of it.
ENTANGLED = 0.95
# A number's effect is given between these shares of its ranks. Thresholds often lie in a tail.
EFFECT_CUTS = (0.1, 0.3, 0.5, 0.7, 0.9)
# A number with at most this many values has an effect at each of them.
EFFECT_LEVELS = 12
# A level with fewer rows has no effect.
FEWEST_EFFECT_ROWS = 3
# A level is quoted in a sentence only if it has this share of the rows, and at least ten.
QUOTED_ROWS = 0.01

# ---- The first screen.

# A pair that explains a smaller share is counted as faint.
TRIFLE = 0.01
# A pair with under this share of the table's rows says little about the rest.
FEW_SHARED_ROWS = 0.25
# The share that a reversed pair must explain to be sure of a place.
NOTABLE_REVERSAL = 0.04
# A pair that explains or adds a larger share is reversed by a total or an average of its ends.
COLLINEAR = 0.6
# A category that explains a larger share mostly shows how the table was coded.
DEFINITION = 0.8
