"""Usage: check_round_trip.py TBX FOLDER

A file that has been to Exdir and back is the same for its owner, who can extend it.
"""

import os
import random
import subprocess
import sys

import exdir
import pandas as pd
from owners import NetCDF

tbx, folder = sys.argv[1:]
os.chdir(folder)


def trip(name):
    subprocess.run([tbx, "copy", name, "tree.exdir", "--overwrite"], check=True)
    assert list(exdir.File("tree.exdir", "r"))
    subprocess.run([tbx, "copy", "tree.exdir", "back-" + name, "--overwrite"], check=True)
    return "back-" + name


for seed in range(12):
    owner = NetCDF()
    owner.make("grid.nc", random.Random(seed))
    before, after = owner.view("grid.nc"), owner.view(trip("grid.nc"))
    assert list(before.items()) == list(after.items()), (seed, before, after)
    owner.extend("back-grid.nc", 0)

frame = pd.DataFrame({"speed": [1.5, 2.5, 4.0], "runs": [3, 4, 5], "rig": ["north", "süd", "east"]})
frame.to_hdf("runs.h5", key="runs", format="table", index=False)
pd.testing.assert_frame_equal(pd.read_hdf(trip("runs.h5"), "runs"), frame)
frame.to_hdf("back-runs.h5", key="runs", format="table", append=True)
pd.testing.assert_frame_equal(pd.read_hdf("back-runs.h5", "runs"), pd.concat([frame, frame]))
