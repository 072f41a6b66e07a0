#!/usr/bin/env bash
# A wheel is a manylinux one, and works in a clean environment beside scikit-learn, whose wheel
# carries an OpenMP of its own. usage: wheel.sh WHEEL
wheel=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

[[ $wheel == *manylinux* ]]
/usr/bin/python3 -m venv clean
clean/bin/pip install --quiet --no-compile "$wheel" scikit-learn
cat >beside.py <<'PYTHON'
import importlib
import sys

import numpy as np

for name in sys.argv[1:]:
    importlib.import_module(name)
import hpcsim
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_info


def their_threads():
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "openmp"]


def melt(threads):
    hpcsim.set_threads(threads)
    grid = 1.1 * np.indices((20, 20, 20)).reshape(3, -1).T
    sim = hpcsim.Simulation(grid, np.random.default_rng(1).normal(size=grid.shape))
    sim.set_box([0] * 3, [22] * 3)
    sim.set_pair_force(epsilon=1, sigma=1, cutoff=2.5)
    sim.set_integrator("verlet", 0.005)
    sim.step(20)
    assert len(set(KMeans(8, n_init=1, random_state=1).fit_predict(sim.positions))) == 8
    sim.step(20)
    return sim.positions


before = their_threads()
assert (melt(3) == melt(1)).all()
assert their_threads() == before
with open("/proc/self/maps") as maps:
    copies = {line.split()[-1] for line in maps if "libgomp" in line}
assert copies and all("site-packages" in path for path in copies), copies
PYTHON
clean/bin/python beside.py hpcsim sklearn
clean/bin/python beside.py sklearn hpcsim
