"""Find five relationships hidden among 200 columns. Correlation sees only one of them."""

import numpy as np
import pandas as pd

import umic_miner as um

rng = np.random.default_rng(0)
table = pd.DataFrame(rng.uniform(-1, 1, (400, 195))).add_prefix("sensor_")
curves = {
    "line": table.sensor_3,
    "parabola": 2 * table.sensor_41**2,
    "wave": np.cos(9 * table.sensor_77),
    "band": 2.0 * (table.sensor_120.abs() < 0.5),
    "circle": rng.choice([-1, 1], 400) * np.sqrt(1 - table.sensor_188**2),
}
table = table.join(pd.DataFrame(curves) + rng.normal(0, 0.1, (400, 5)))

pairs = um.scan(table, output="pairs.parquet")
print(f"scan ranks all {len(pairs):,} pairs, and writes them to pairs.parquet:\n")
print(pairs.head(8).round(3).to_string(index=False))

print("\ndiscover keeps the pairs that are not chance:\n")
print(um.discover(table))

print("\nWith a target, discover says what drives that column:\n")
print(um.discover(table, target="parabola"))
