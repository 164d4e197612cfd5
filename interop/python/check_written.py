"""h5py and xarray read the file of write_test.go, and h5py goes on editing it."""

import sys

import h5py
import h5rdmtoolbox as h5tbx
import hdf5plugin  # noqa: F401  (registers Zstandard)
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


def check_rich(f):
    g = f["rich"]
    for get in (lambda name: g[name][()], g.attrs.get):
        row, blank = get("table")
        assert row.dtype.names == ("id", "tag", "Note", "half", "Phase", "Matrix", "Trace", "Inner", "When", "Group")
        assert (row["id"], row["tag"].decode(), row["Note"].decode(), row["half"], row["Phase"]) == (
            2**64 - 1,
            "größ",
            "µ",
            np.float16(0.1),
            -2,
        )
        assert (row["Matrix"].tolist(), row["Trace"].tolist(), row["Inner"]["OK"]) == ([[1, 2], [3, 4]], [5, 6], True)
        assert (row["When"], f[row["Group"]], bool(blank["Group"]), len(blank["Trace"])) == (b"2024-05-16T14:10:48.772000", g, False, 0)
        assert [item.tolist() for item in get("ragged")] == [[1.5], [], [2, 3]]
        assert [ref and f[ref].name for ref in get("refs")][0] in ("/types", "/rich/hard")
        assert (get("null"), get("opaque").tobytes()) == (h5py.Empty("i4"), b"\1\2")
        same(get("fixed"), np.array(["µ".encode(), b"abc"]))
        same(get("phases"), np.array([1, -2], "i1"))
    assert h5py.check_enum_dtype(g["phases"].dtype) == {"liquid": 1, "gas": -2}
    same(g["half"][()], np.array([0.1, 65504, 1e-7, -np.inf], "f2"))
    assert (g["arrays"].shape, g["arrays"][1].tolist()) == ((2,), [4, 5, 6])
    assert np.nan_to_num(g["blank"][()], nan=9).tolist() == [[9] * 4, [1, 9, 2, 9], [9] * 4]
    assert g["virtual"][()].tolist() == [[-1, -32768, -1, 32767], [12, 22, 32, 42]]
    assert (g["soft"], g["hard"], g.get("outer", getlink=True).filename) == (g["table"], f["types"], "other.h5")
    assert [bytes(record) for record in g["packets"]] == [b"ab", b"", b"c"]
    for name in ("lzf", "zstd"):
        same(g[name][()], ramp(50_000, "i4"))
        assert g[name].fletcher32 and g[name].id.get_storage_size() < 50_000
    for name in ("rows", "both", "bounded"):
        same(g[name][()], ramp(140_000, "i2").reshape(-1, 2))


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
    for name in ("rows", "both", "bounded"):
        f["rich"][name].resize(69_000, axis=0)
        f["rich"][name].resize(75_000, axis=0)
        f["rich"][name][74_000:] = 5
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
    check_rich(f)
    check_crowds(f)
with h5tbx.File(path) as f:
    assert f["rich/times"][()].values[0] == np.datetime64("2024-05-16T14:10:48.772")
with xr.open_dataset(path, engine="h5netcdf", group="grid") as grid:
    assert grid.u.dims == ("y", "x")
    assert grid.u.sel(y=2, x="b") == 4
with h5py.File(path, "r+") as f:
    edit(f)
with h5py.File(path) as f:
    assert f["types"].attrs["word"] == "µm"
    for name in ("rows", "both", "bounded"):
        assert f["rich"][name][68_999:].tolist() == [[998, 999]] + [[0, 0]] * 5000 + [[5, 5]] * 1000
    same(f["special"].attrs["huge2"], ramp(30_000, "f8"))
    assert f["crowd/30000/later_499"][()] == f["crowd/1200"].attrs["later_499"] == 499
