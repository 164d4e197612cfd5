"""The Python package exdir judges what tbx reads and writes: MODE TBX TREE."""

import json
import math
import subprocess
import sys

import exdir
import exdir.plugins.numpy_attributes
import exdir.plugins.quantities
import numpy as np
import quantities as pq

mode, tbx, tree = sys.argv[1:]
PLUGINS = [exdir.plugins.quantities, exdir.plugins.numpy_attributes]
GRID = np.arange(12, dtype=">i4").reshape(3, 4)
PADDED = np.dtype([("a", "i1"), ("größe", ">f8")], align=True)
ATTRS = {
    "nested": {"a": {"b": [1, "x", None]}, "empty": {}},
    "ragged": [[1], [2, 3]],
    "grid": [[1.5, 2.0], [1e-30, math.inf]],
    "texts": ["yes", "012", "", "a\nb", "é" * 200, "# : -"],
    "none": None,
    "wide": 2**70,
    "flag": True,
}
ATTRS["alias"] = ATTRS["grid"]


def plain(value):
    """A value in the form of tbx dump --json."""
    if isinstance(value, np.void):
        names = value.dtype.names
        return {n: plain(value[n]) for n in names} if names else bytes(value).hex()
    if isinstance(value, np.ndarray):
        return [plain(v) for v in value] if value.ndim else plain(value[()])
    if isinstance(value, (np.datetime64, np.timedelta64)):
        return int(value.astype("i8"))
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, dict):
        return {k: plain(v) for k, v in value.items()}
    if isinstance(value, list):
        return [plain(v) for v in value]
    if isinstance(value, complex):
        return {"r": value.real, "i": value.imag}
    if isinstance(value, bytes):
        return value.decode("cp1252")
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    return value


def run(*args):
    return json.loads(subprocess.check_output([tbx, *args]))


def walk(o):
    yield o
    if isinstance(o, exdir.core.Group):
        for name in o:
            yield from walk(o[name])


def compare():
    dump = run("dump", tree, "--json", "--data", "1000000")
    ours = {e["path"]: e for e in dump["objects"]}
    theirs = list(walk(exdir.File(tree, "r")))
    assert sorted(ours) == sorted(o.name for o in theirs), sorted(ours)
    with_plugins = exdir.File(tree, "r", plugins=[exdir.plugins.quantities])
    for o in theirs:
        e = ours[o.name]
        assert e["attrs"] == plain(o.attrs.to_dict()), e
        assert (e["kind"] == "dataset") == isinstance(o, exdir.core.Dataset), e
        if e["kind"] == "dataset":
            want = np.asarray(with_plugins[o.name][...])
            assert e["shape"] == list(want.shape), e
            got = e["data"]
            if want.dtype.kind == "f" and want.itemsize < 8:
                got = plain(np.array(got, want.dtype))
            assert got == plain(want), (o.name, got, want)
    print(len(theirs), "objects agree")


def make():
    f = exdir.File(tree, "w")
    f.attrs = ATTRS
    values = np.arange(24).reshape(2, 3, 4)
    codes = "b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 c8 c16 S3 U3 M8[s] m8[ms]".split()
    arrays = [values.astype(order + code) for code in codes for order in "<>"]
    record = np.dtype([("a", ">u2"), ("in", [("s", "U2"), ("m", "f8", (2, 2))])])
    arrays += [
        np.array([(1, ("é😀", [[1, 2], [3, 4]])), (2, ("", 0))], record),
        np.array([(1,)], [("温度", "i4")]),
        np.array([b"ab"], "V2"),
        np.array([np.nan, -np.inf]),
        np.zeros((0, 3)),
        np.array(2.5),
    ]

    def add(name, array):
        # The package itself writes only C order, and no scalar under NumPy 2.
        np.save(f.create_dataset(name, data=np.zeros(1)).data_filename, array)

    for i, array in enumerate(arrays):
        add(f"c/{i}", array)
        add(f"f/{i}", np.array(array, order="F"))
    f.create_dataset("edited/C", data=GRID)
    add("edited/F", np.asfortranarray(GRID))
    add("edited/padded", np.array([(1, 2.5)], PADDED))
    add("dates", np.array(["2020-01-02T03:04:05", "NaT"], "M8[ns]"))
    (f["edited/C"].create_raw("images").directory / "a.tif").write_bytes(b"II")
    f = exdir.File(tree, "r+", plugins=PLUGINS)
    f.create_raw("raw").attrs["rate"] = np.array([1.0, 2.0]) * pq.kHz
    f.create_dataset("speed", data=np.array([1.0, 2.0]) * pq.km / pq.s)
    f.close()
    assert run("sel", tree, "speed", "--to", "m/s", "--json")["data"] == [1000, 2000]
    dates = run("sel", tree, "dates", "--json")["data"]
    assert dates[0].startswith("2020-01-02T03:04:05") and dates[1] is None, dates


def edited():
    f = exdir.File(tree, "r")
    assert f.attrs.to_dict() == ATTRS | {"added": 1}
    want = np.vstack([GRID, [7] * 4])
    want[1:3, ::3] = [[-1, -2], [-3, -4]]
    for order in "CF":
        got = f["edited"][order][:]
        assert got.dtype == GRID.dtype and (got == want).all(), got
    padded = f["edited/padded"][:]
    assert padded.tolist() == [(1, 2.5), (3, 4.5)] and padded.itemsize == 16


def ours():
    f = exdir.File(tree, "r")
    assert f.attrs.to_dict() == {
        "p": {"value": 2.0, "unit": "bar"},
        "nested": {"a": {"no": [1, 2]}},
        "texts": ["012", "null", "1e3", "2020-01-01", 'a\n"é"\u2028😀'],
        "floats": [1, 1e21, 1e-7, -math.inf],
        "latin": b"\xb5",
    }
    assert all(isinstance(x, float) for x in f.attrs["floats"])
    row = [("id", "u2"), ("code", "S3"), ("Note", "U1"), ("At", [("XY", "f4", (2,))])]
    for name, want in {
        "scalar": np.array(1.5),
        "empty": np.zeros(0, "i1"),
        "bools": np.array([True, False]),
        "complex": np.array([1 + 2j], "c8"),
        "words": np.array(["", "Größe"]),
        "rows": np.array([(1, "ab", "é", ([1, 2],))], row),
        "when": np.array([b"1970-01-01T00:00:00.000000"]),
        "half": np.array([0.1], "f2"),
        "blank": np.array([-9, -9], "i2"),
    }.items():
        got = f[name][:]
        assert got.dtype == want.dtype and np.array_equal(got, want), (name, got)
    assert isinstance(f["camera"], exdir.core.Raw)
    assert (f["camera"].directory / "a/b.txt").read_text() == "raw"
    f = exdir.File(tree, "r+", plugins=PLUGINS)
    assert f.attrs["p"] == 2 * pq.bar
    assert f["flow rate/v"][1, 2] == 6 * pq.m / pq.s
    f["flow rate/v"].attrs["theirs"] = f["bare"].attrs["theirs"] = 1
    f.close()
    assert run("sel", tree, "flow rate/v", "time=1", "--json")["data"] == [2, 5]


{"make": make, "edited": edited, "ours": ours, "read": lambda: None}[mode]()
compare()
