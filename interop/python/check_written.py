"""h5py and xarray read the file of write_test.go, and h5py goes on editing it."""

import sys

import h5py
import numpy as np
import xarray as xr


def ramp(n, dtype):
    return (np.arange(n) % 1000).astype(dtype)


def same(got, want):
    got, want = np.asarray(got), np.asarray(want)
    assert (got.dtype, got.shape) == (want.dtype, want.shape), (got, want)
    assert np.array_equal(got, want), (got, want)


def check_types(f):
    want = {code: np.array([np.iinfo(code).min, np.iinfo(code).max], code) for code in "i1 i2 i4 i8 u1 u2 u4 u8".split()}
    want |= {"f4": np.array([0.5, np.inf], "f4"), "f8": [0.1, -np.inf], "c8": np.array([1 + 2j], "c8"), "c16": [-1j]}
    want |= {"bool": [True, False], "scalar": 7, "matrix": [[1.0, 2, 3], [4, 5, 6]], "none": []}
    g = f["types"]
    for name, value in want.items():
        same(g[name][()], value)
        same(g.attrs[name], value)
    for name, text in {"text": ["größe", ""], "word": "µm", "blank": ""}.items():
        assert np.asarray(g[name].asstr()[()]).tolist() == np.asarray(g.attrs[name]).tolist() == text
    special = f["special"].attrs
    assert special["when"] == "2024-05-16T14:10:48.772Z"
    assert special["map"] == '{"a": 1, "\\u00fc": [1, 2]}'
    assert special["where"] == "/types"
    assert special["long"] == "x" * 100_000
    same(special["huge"], ramp(20_000, "f8"))


def check_storage(f):
    g = f["chunked"]
    same(g["one"][()], ramp(60, "i4").reshape(6, 10))
    same(g["plain"][()], g["one"][()])
    same(g["cube"][()], ramp(60_000, "f4").reshape(30, 40, 50))
    same(g["auto"][()], ramp(700_001, "f8"))
    cube = g["cube"]
    assert (cube.chunks, cube.shuffle, cube.compression, cube.compression_opts) == ((7, 16, 16), True, "gzip", 4)
    assert cube.id.get_storage_size() < cube.nbytes / 2
    for n in (1024, 1025, 9000):
        same(g[f"pages{n}"][()], ramp(2 * n, "i2"))
    assert [list(dim.values()) for dim in f["partly/labelled"].dims] == [[], [f["grid/x"]]]


def check_crowds(f):
    for name, g in f["crowd"].items():
        n = int(name)
        assert set(g) == {f"dataset_{i}" for i in range(n)}
        assert set(g.attrs) == {f"attr_{i}" for i in range(n)}
        for i in range(0, n, n // 1500 + 1):
            assert g[f"dataset_{i}"][()] == g.attrs[f"attr_{i}"] == i


def edit(f):
    for name, g in f["crowd"].items():
        for i in range(0, int(name), 3):
            del g[f"dataset_{i}"], g.attrs[f"attr_{i}"]
        for i in range(500):
            g[f"later_{i}"] = g.attrs[f"later_{i}"] = i
    f["special"].attrs["huge2"] = ramp(30_000, "f8")
    del f["special"].attrs["huge"]
    for name in ("one", "cube", "pages9000"):
        f["chunked"][name][...] = np.random.default_rng(1).integers(0, 30000, f["chunked"][name].shape)
    f["partly/labelled"].dims[1].detach_scale(f["grid/x"])
    f["partly/labelled"].dims[0].attach_scale(f["grid/y"])


path = sys.argv[1]
with h5py.File(path) as f:
    check_types(f)
    check_storage(f)
    check_crowds(f)
with xr.open_dataset(path, engine="h5netcdf", group="grid") as grid:
    assert grid.u.dims == ("y", "x")
    assert grid.u.sel(y=2, x="b") == 4
with h5py.File(path, "r+") as f:
    edit(f)
with h5py.File(path) as f:
    assert f["types"].attrs["word"] == "µm"
    same(f["special"].attrs["huge2"], ramp(30_000, "f8"))
    assert f["crowd/30000/later_499"][()] == f["crowd/1200"].attrs["later_499"] == 499
