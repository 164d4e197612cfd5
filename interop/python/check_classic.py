"""Prepare a folder for conform.py, which adds a group to every file.

netCDF's classic model has no groups, so tbx must refuse that. Each such file then loses its mark, and is edited as the others are.
"""

import pathlib
import subprocess
import sys
import tempfile

import h5py

tbx, folder = sys.argv[1:]
for path in sorted(pathlib.Path(folder).rglob("*.nc")):
    before = path.read_bytes()
    if not h5py.is_hdf5(path) or b"_nc3_strict" not in before:
        continue
    with tempfile.TemporaryDirectory() as scratch:
        table = pathlib.Path(scratch, "table.csv")
        table.write_text("t\n0.5\n")
        done = subprocess.run([tbx, "import", table, path, "--group", "added"], capture_output=True, text=True)
    assert done.returncode == 2 and "classic model" in done.stderr and path.read_bytes() == before, (path, done.stderr)
    with h5py.File(path, "r+") as f:
        del f.attrs["_nc3_strict"]
    print(f"{path.name} has the classic model")
