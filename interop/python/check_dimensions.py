"""Usage: check_dimensions.py TBX FOLDER SEEDS

Damages each structure of a netCDF file in turn. In what `tbx rescue` saves, netCDF-C must find every variable
with its shape, and on its own dimensions or on ones that are made up for it.
"""

import collections
import os
import random
import re
import subprocess
import sys
from pathlib import Path

import netCDF4
from owners import NetCDF, join

tbx, folder, seeds = sys.argv[1:]
os.chdir(folder)


def dimensions(name):
    found = {}
    with netCDF4.Dataset(name) as f:
        groups = [f]
        for group in groups:
            groups += group.groups.values()
            found |= {join(group.path, key): (v.dimensions, v.shape) for key, v in group.variables.items()}
    return found


counts: collections.Counter[str] = collections.Counter()
for seed in range(int(seeds)):
    NetCDF().make("sound.nc", random.Random(seed))
    with netCDF4.Dataset("sound.nc", "a") as f:
        for name in ("time", "lat", "site", *sorted(f.variables)[-1:]):  # so many attributes lie in a heap
            f[name].setncatts({f"note{i}": i for i in range(9)})
    truth, sound = dimensions("sound.nc"), Path("sound.nc").read_bytes()
    for found in re.finditer(rb"OHDR|OCHK|FRHP|GCOL", sound):
        Path("damaged.nc").write_bytes(sound[: found.start()] + bytes(16) + sound[found.start() + 16 :])
        done = subprocess.run([tbx, "rescue", "damaged.nc", "saved.nc", "--overwrite"], capture_output=True, text=True)
        about = f"seed {seed}, zeros at {found.start()}: {done.stderr}"
        assert done.returncode == 0 or "has been written" in done.stderr, about
        assert subprocess.run([tbx, "check", "--deep", "saved.nc"], capture_output=True).returncode == 0, about
        try:
            saved = dimensions("saved.nc")
        except Exception as error:
            raise AssertionError(about) from error
        for path in saved.keys() & truth.keys():
            for name, length, own, own_length in zip(*saved[path], *truth[path], strict=True):
                made_up = name.startswith(("dim_", "phony_dim_"))
                assert (name == own or made_up or name.startswith((own + "@", "0x"))) and length == own_length, (
                    f"{path} is {saved[path]}; {about}"
                )
                counts["made up" if made_up else "kept"] += 1
print(dict(counts))
assert counts["kept"] > 5 * counts["made up"] > 0
