"""tbx sel prints arrays of numbers and bools as xarray does."""

import subprocess
import sys

import h5py
import numpy as np
import xarray as xr

tbx, folder = sys.argv[1:]
path = f"{folder}/printing.h5"
rng = np.random.default_rng(1)


def numbers(shape):
    dtype = rng.choice(["f8", "f8", "f4", "i8", "i2", "?"])
    values = np.asarray(rng.uniform(rng.choice([-1, 0.5]), 1, shape))
    if dtype == "?":
        return np.asarray(values > 0.6)
    if dtype[0] == "i":
        return np.asarray(values * rng.choice([9, 30000])).astype(dtype)
    values = np.asarray(values.round(rng.choice([1, 3, 12])) * 10.0 ** rng.choice([-7, 0, 0, 0, 2, 5, 7, 20]))
    values[rng.random(shape) < rng.choice([0, 0.2])] = rng.choice([np.nan, -np.inf])
    return values.astype(dtype)


arrays = {}
with h5py.File(path, "w") as f:
    for i in range(200):
        shape = tuple(int(n) for n in rng.choice([0, 1, 2, 3, 5, 7, 30], rng.integers(5), p=[0.02, 0.13, 0.2, 0.2, 0.15, 0.15, 0.15]))
        dims = ["time", "y", "a_long_name", "x"][: len(shape)]
        coords = {dim: numbers(n) for dim, n in zip(dims, shape, strict=True) if n and rng.random() < 0.7}
        d = f.create_dataset(f"{i}/v", data=numbers(shape))
        for axis, dim in enumerate(dims):
            d.dims[axis].label = dim
            if dim in coords:
                f[f"{i}/{dim}"] = coords[dim]
                d.dims[axis].attach_scale(f[f"{i}/{dim}"])
        d.attrs["units"] = "m/s"
        arrays[d.name] = xr.DataArray(d[()], coords, dims, "v", {"units": "m/s"})

for name, a in arrays.items():
    got = subprocess.run([tbx, "sel", path, name], capture_output=True, text=True, check=True).stdout
    want = repr(a).replace("<xarray.", "<tbx.") + "\n"
    assert got == want, f"{name}:\n{got}\n{want}"
