"""Compares tbx's values for public MODIS and ODIM files with the products' formulas, applied to what pyhdf and h5py read.

Usage: check_products.py TBX FILE...
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from pyhdf.SD import SD

TBX = sys.argv[1]


def tbx(*args: Any) -> str:
    return subprocess.run([TBX, *map(str, args)], check=True, capture_output=True, text=True).stdout


def compare(file: Path, path: str, wanted: Any, folder: Path) -> None:
    out = folder / "values.npy"
    out.unlink(missing_ok=True)
    tbx("sel", file, path, "-o", out)
    np.testing.assert_allclose(np.load(out), wanted, 1e-6, err_msg=f"{file}:{path}")


def check_modis(file: Path, folder: Path) -> None:
    """The products at hand are swaths with HDF4's rule. Each field is read from the file and from a copy."""
    sd, copy = SD(str(file)), folder / "copy.nc"
    tbx("copy", file, copy)
    tbx("diff", file, copy)
    with h5py.File(copy) as f:
        swath = next(name for name in f if f"{name}/Data Fields" in f)
        fields = [name for name, field in f[swath]["Data Fields"].items() if field.dtype.names is None]
    migrated = xr.open_dataset(copy, group=f"{swath}/Data Fields", engine="netcdf4", decode_times=False)
    for name in fields:
        stored, attrs = sd.select(name).get(), sd.select(name).attributes()
        if " since " in attrs.get("units", ""):
            continue
        wanted = np.where(
            stored == attrs["_FillValue"], np.nan, attrs.get("scale_factor", 1) * (stored - float(attrs.get("add_offset", 0)))
        )
        np.testing.assert_allclose(migrated[name], wanted, 1e-6, err_msg=f"{name} in xarray")
        if (valid := attrs["valid_range"])[0] < valid[1]:
            wanted[(stored < valid[0]) | (stored > valid[1])] = np.nan
        for source in file, copy:
            compare(source, f"{swath}/Data Fields/{name}", wanted, folder)
    # The cell at a point of the geolocation is within a cell's size of it, also in a field that has more cells.
    path = f"{swath}/Data Fields/{next(name for name in fields if sd.select(name).info()[1] == 2)}"
    places = {name: sd.select(name).get() for name in ("Latitude", "Longitude")}
    field = sd.select(path.rpartition("/")[2])
    step = field.info()[2][0] // len(places["Latitude"])
    cells = [f"--isel={field.dim(axis).info()[0]}={step // 2}::{step * 9}" for axis in (0, 1)]
    coords = json.loads(tbx("sel", file, path, *cells, "--json"))["coords"]
    turn = np.array(coords["Longitude"]["data"]) - places["Longitude"][::9, ::9]
    east = ((turn + 180) % 360 - 180) * np.cos(np.radians(places["Latitude"][::9, ::9]))
    assert np.hypot(east, np.array(coords["Latitude"]["data"]) - places["Latitude"][::9, ::9]).max() < 0.006


def check_odim(file: Path, folder: Path) -> None:
    with h5py.File(file) as f:
        for data in [member for scan in f.values() for name, member in scan.items() if name.startswith("data")]:
            what = {name: np.ravel(value)[0] for name, value in data["what"].attrs.items()}
            stored = data["data"][()]
            wanted = np.where(np.isin(stored, [what["nodata"], what["undetect"]]), np.nan, stored * float(what["gain"]) + what["offset"])
            compare(file, data["data"].name, wanted, folder)


if __name__ == "__main__":
    for argument in sys.argv[2:]:
        with tempfile.TemporaryDirectory() as scratch:
            (check_odim if h5py.is_hdf5(argument) else check_modis)(Path(argument), Path(scratch))
