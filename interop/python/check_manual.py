"""Runs the Python column of docs/python.md, from cells.json, each cell on fresh copies of a file."""

import gc
import json
import os
import shutil
from pathlib import Path

import h5py
import h5rdmtoolbox as h5tbx
import xarray as xr
from h5rdmtoolbox.database import FileDB, hdfdb
from h5rdmtoolbox.layout import Layout

os.environ["MPLBACKEND"] = "Agg"
cv = h5tbx.convention.from_yaml("lab.yaml", overwrite=True)
lay = Layout()
lay.add(hdfdb.FileDB.find, flt={"units": "Pa"}, n=1)
common = {"h5py": h5py, "h5tbx": h5tbx, "xr": xr, "FileDB": FileDB, "hdfdb": hdfdb, "Layout": Layout, "cv": cv, "lay": lay}
common |= {"times": [0, 0.5, 1], "signal": [3.0, 4.0, 5.0], "row": range(8)}
with xr.open_datatree("runs/run.h5", engine="h5netcdf") as tree:
    common["a"] = tree["flow/vel"].load()

cells = json.loads(Path("cells.json").read_text())
for peer, code in cells:
    h5tbx.use(None)
    gc.collect()  # closes what the last cell opened
    for name in ("run.h5", "open.h5"):
        os.replace(shutil.copy("runs/run.h5", "copy.h5"), name)
    with h5py.File("open.h5", "w" if "create_from_yaml" in code else "r+") as f:
        f.create_dataset("grid", (0, 8), "f8", maxshape=(None, 8))
    with (h5tbx if peer == "h5RDMtoolbox" else h5py).File("open.h5", "r+") as f:
        print(code)
        exec(code, common | {"f": f, "d": f.get("flow/vel") and f["flow/vel"], "grid": f["grid"]})
print(len(cells), "ran")
