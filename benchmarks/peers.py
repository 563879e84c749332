"""The tools that we compare with: fast-mine, and minepy if it can be imported.

minepy does not build on current Pythons. Set MINEPY_PYTHON to an interpreter that has it, and this
file runs there to time it.
"""

import importlib.util
import os
import pickle
import subprocess
import sys
import time

import numpy as np


def seconds_per_pair(samples):
    """Each available peer's mean time for the MIC of these (x, y) arrays, warm."""
    found = {"fast-mine": _timed(_fast_mine(), samples)}
    if importlib.util.find_spec("minepy"):
        found["minepy"] = _timed(_minepy(), samples)
    elif "MINEPY_PYTHON" in os.environ:
        lists = pickle.dumps([(x.tolist(), y.tolist()) for x, y in samples], protocol=4)
        command = [os.environ["MINEPY_PYTHON"], __file__]
        found["minepy"] = float(subprocess.check_output(command, input=lists))
    return found


def _timed(mic, samples):
    mic(np.arange(20.0), np.arange(20.0))
    start = time.process_time()
    for x, y in samples:
        mic(x, y)
    return (time.process_time() - start) / len(samples)


def _fast_mine():
    import fast_mine as peer

    settings = peer.MineParameter(alpha=0.6, c=15, est=peer.EST_MIC_APPROX)
    return lambda x, y: peer.mine_mic(
        peer.mine_compute_score(peer.MineProblem(x=x, y=y, n=len(x)), settings)
    )


def _minepy():
    import minepy

    mine = minepy.MINE(alpha=0.6, c=15)
    return lambda x, y: (mine.compute_score(x, y), mine.mic())


if __name__ == "__main__":
    print(_timed(_minepy(), [np.array(pair) for pair in pickle.load(sys.stdin.buffer)]))
