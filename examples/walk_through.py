"""From a table to its related columns, their pictures, a report and a smaller model.

The data is scikit-learn's copy of the UCI wine set: 13 chemical measurements of 178 Italian wines
from three cultivators. Install the extras with `pip install ".[plot,sklearn]"`, and run

    python examples/walk_through.py

It writes wine-pairs.png, wine-drivers.png, wine-grids.png, wine-heatmap.png and wine-report.html to
the working folder.
"""

from sklearn.datasets import load_wine
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import umic_miner as um
from umic_miner import plot
from umic_miner.sklearn import mic_score

wine = load_wine(as_frame=True)
measurements = wine.data.rename(columns={"od280/od315_of_diluted_wines": "od280/od315"})
cultivator = wine.target.map({0: "first", 1: "second", 2: "third"})
labelled = measurements.assign(cultivator=cultivator)

# 1. The short list, a picture of each finding, and one page for someone without Python.
found = um.discover(labelled)
print(found)
plot.top_pairs(labelled, found, top=6).savefig("wine-pairs.png", dpi=80)
um.report(labelled, found, "wine-report.html", title="Chemistry of 178 wines")

# With a target: the columns that drive it, and the effect of each.
explained = um.discover(labelled, target="alcohol")
plot.drivers(labelled, explained).savefig("wine-drivers.png")

# 2. Score every pair. The two strongest are nearly straight lines, which correlation finds too.
pairs = um.scan(measurements)
print("\nThe strongest pairs:", pairs.head(5).to_string(index=False), sep="\n")

# 3. Nonlinearity is MIC less the square of Pearson's r: what a straight line does not account for.
missed = pairs.nlargest(3, "nonlinearity")
print("\nWhat correlation would have missed:", missed.to_string(index=False), sep="\n")
plot.top_pairs(measurements, missed).savefig("wine-grids.png")

# 4. The winning grid shows where the first of them gets its score, in the data's own units.
x, y = missed.iloc[0][["x", "y"]]
print("", um.explain(measurements[x], measurements[y]), sep="\n")

# 5. The U shape comes from mixing three kinds of wine: within each, the correlation is positive.
within = um.scan(labelled, pairs=[(x, y)], by="cultivator")
print("\nThe same pair for each cultivator:", within.to_string(index=False), sep="\n")

# 6. Blocks of related columns.
plot.heatmap(pairs).figure.savefig("wine-heatmap.png")

# 7. MIC as a filter: four measurements to tell the cultivators apart. It sits inside the
#    pipeline, so each fold chooses them from its own training rows.
model = make_pipeline(SelectKBest(mic_score, k=4), StandardScaler(), LogisticRegression())
accuracy = cross_val_score(model, measurements, cultivator, cv=5).mean()
chosen = model.fit(measurements, cultivator)[0].get_feature_names_out()
print(f"\nAccuracy {accuracy:.2f} from {', '.join(chosen)}")
