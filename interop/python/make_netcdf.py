"""Has netCDF-C write random classic files: make_netcdf.py FOLDER SEED."""

import random
import sys
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

choice, rng = random.Random(int(sys.argv[2])), np.random.default_rng(int(sys.argv[2]))
NAMES = ["time", "z", "lat", "lon", "x y", "größe", "n", "Band_1", "a.b", "t2m"]
TEXTS = ["", "m", "two\nlines", "Größe in µm", '{"a": 1}', "with\0NUL", b"caf\xe9", "long " * 3000]


def numbers(dtype: str, shape: Any) -> np.ndarray:
    if dtype == "S1":
        return rng.choice(np.array([b"a", b"Z", b" ", b"", b"\xe9"], "S1"), shape)
    if dtype[0] == "f":
        return rng.normal(0, 1e3, shape).astype(dtype)
    return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype, endpoint=True)


def annotate(target: Any, types: list[str]) -> None:
    for name in choice.sample(NAMES, choice.choice([0, 1, 3, 10])):
        dtype = choice.choice([*types, "S1", "S1"])
        target.setncattr(name, choice.choice(TEXTS) if dtype == "S1" else numbers(dtype, choice.choice([0, 1, 1, 2, 5])))


def write(path: Path, form: Any) -> None:
    types = ["i1", "i2", "i4", "f4", "f8", "S1"] + (["u1", "u2", "u4", "i8", "u8"] if form == "NETCDF3_64BIT_DATA" else [])
    with netCDF4.Dataset(path, "w", format=form) as f:
        annotate(f, types)
        lengths = {name: choice.choice([1, 2, 3, 5, 7]) for name in choice.sample(NAMES, choice.randint(0, 5))}
        record = choice.choice([None, *lengths, *lengths])
        for name, length in lengths.items():
            f.createDimension(name, None if name == record else length)
        if record and choice.random() < 0.15:
            lengths[record] = 0
        fixed = [name for name in lengths if name != record]
        for name in choice.sample(NAMES, choice.choice([0, 1, 2, 4, 9])):
            first = [name] if name in lengths and choice.random() < 0.7 else [record] if record and choice.random() < 0.6 else []
            dims = first + (choice.choices(fixed, k=choice.choice([0, 0, 1, 2])) if fixed else [])
            dtype = choice.choice(types)
            v = f.createVariable(name, dtype, dims, fill_value=choice.choice([None, None, numbers(dtype, 1)[0]]))
            v.set_auto_maskandscale(False)
            annotate(v, types)
            if (values := numbers(dtype, [lengths[d] for d in dims])).size and choice.random() < 0.9:
                v[...] = values


for i in range(24):
    write(Path(sys.argv[1]) / f"{i}.nc", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"][i % 3])
