"""h5py, xarray and exdir read in a converted file what the other wrote in the original."""

import json
import subprocess
import sys
from pathlib import Path

import exdir
import h5py
import numpy as np
import xarray as xr
from pyhdf.HDF import HC, HDF
from pyhdf.VS import VS

tbx, scratch = sys.argv[1], Path(sys.argv[2])
rng = np.random.default_rng(0)
arrays = {
    "big": np.asfortranarray(rng.normal(size=(70, 200, 200)).astype(">f4")),
    "half": np.array([0.1, np.nan], "f2"),
    "flags": np.array([True, False]),
    "waves": np.array([1 + 2j], "c8"),
    "largest": np.array([2**64 - 1], "u8"),
    "empty": np.zeros((0, 3), "i2"),
    "codes": np.array([b"ab", b""]),
    "records": np.array([(1, (0.5, 2), (b"xy",))], [("id", "u2"), ("at", "f4", (2,)), ("inner", [("code", "S3")])]),
}

tree = exdir.File(scratch / "theirs.exdir", "w")
nested = {"pump": {"rpm": 1450, "flow": {"value": 2.5, "unit": "L/s"}}}
tree.attrs = {"rig": nested, "ragged": [1, [2, "x"]], "grid": [[1, 2], [3, 4]], "text": "Größe"}
for name, values in {**arrays, "words": np.array(["é", "longer"]), "when": np.array(["2024-05-16T10:00:01.5", "NaT"], "M8[ms]")}.items():
    tree.require_group("g").create_dataset(name, data=values)
tree.close()
subprocess.run([tbx, "copy", scratch / "theirs.exdir", scratch / "ours.h5"], check=True)
with h5py.File(scratch / "ours.h5") as f:
    assert json.loads(f.attrs["rig"]) == nested and json.loads(f.attrs["ragged"]) == [1, [2, "x"]]
    assert f.attrs["grid"].tolist() == [[1, 2], [3, 4]] and f.attrs["text"] == "Größe"
    for name, values in arrays.items():
        np.testing.assert_array_equal(f["g"][name][()], values.astype(values.dtype.newbyteorder("<")), strict=True)
    assert list(f["g/words"].asstr()) == ["é", "longer"]
    when = xr.decode_cf(xr.Dataset({"when": ("n", f["g/when"][()], dict(f["g/when"].attrs))}))["when"].values
    assert when[0] == np.datetime64("2024-05-16T10:00:01.5") and np.isnat(when[1])

arrays["scalar"] = np.array(2.5)  # which exdir cannot write with NumPy 2
with h5py.File(scratch / "theirs.h5", "w") as f:
    f.attrs.update(gain=np.float32(0.1), names=["a", "b"])
    for name, values in arrays.items():
        f.create_dataset(name, data=values, compression="gzip" if name == "big" else None)
    f["words"] = ["é", "longer"]
subprocess.run([tbx, "copy", scratch / "theirs.h5", scratch / "ours.exdir"], check=True)
tree = exdir.File(scratch / "ours.exdir", "r")
assert tree.attrs["gain"] == float(np.float32(0.1)) and list(tree.attrs["names"]) == ["a", "b"]
for name, values in {**arrays, "words": np.array(["é", "longer"])}.items():
    np.testing.assert_array_equal(tree[name].data, values.astype(values.dtype.newbyteorder("<")), strict=True)


def run(*args):
    return subprocess.run([tbx, *args], cwd=scratch, capture_output=True, text=True, check=False)


# NumPy keeps bytes of any value in fixed strings, so a NUL within one does not end it.
padded = {
    "ids": np.array([b"a\0b", b"\0\xff\0\x01", b"c"]),
    "rows": np.array([(b"x\0y", [b"\0a", b"b\0c"])], [("id", "S4"), ("parts", "S3", (2,))]),
}
with h5py.File(scratch / "ids.h5", "w") as f:
    f.update(padded)
    for name, base in [("c", h5py.h5t.C_S1), ("fortran", h5py.h5t.FORTRAN_S1)]:
        (t := base.copy()).set_size(6)
        d = h5py.h5d.create(f.id, name.encode(), t, h5py.h5s.create_simple((2,)))
        d.write(h5py.h5s.ALL, h5py.h5s.ALL, np.array([b"Pa\0old", b"K\0    "]), mtype=t)
        padded[name] = f[name][()]
assert list(padded["c"]) == [b"Pa", b"K"] and list(padded["fortran"]) == [b"Pa\0old", b"K"]
for step in ["copy ids.h5 ids.exdir", "copy ids.exdir again.h5", "diff ids.h5 ids.exdir", "diff ids.h5 again.h5"]:
    assert (done := run(*step.split())).returncode == 0, done
with h5py.File(scratch / "again.h5", "r+") as f:
    for name, values in padded.items():
        np.testing.assert_array_equal(exdir.File(scratch / "ids.exdir", "r")[name].data, values, strict=True)
        np.testing.assert_array_equal(f[name][()], values, strict=True)
    f["ids"][0] = b"a\0c"
assert "1 of 3 values differ" in run("diff", "ids.h5", "again.h5").stdout

old = HDF(str(scratch / "ids.hdf"), HC.WRITE | HC.CREATE)
tables = VS(old)
table = tables.create("ids", [("id", HC.CHAR8, 4), ("n", HC.INT16, 1)])
table.write([["a\0b", 1], ["c", 2]])
table.detach()
tables.end()
old.close()
assert run("copy", "ids.hdf", "migrated.h5").returncode == 0
with h5py.File(scratch / "migrated.h5") as f:
    assert f["ids"][()].tolist() == [(b"a\0b", 1), (b"c", 2)]

for name, serial in [("serial.h5", b"7\0a"), ("other.h5", b"7\0b")]:
    with h5py.File(scratch / name, "w") as f:
        f.attrs["serial"] = np.bytes_(serial)
assert run("copy", "serial.h5", "serial.exdir").returncode == 0 and run("diff", "serial.h5", "serial.exdir").returncode == 0
assert exdir.File(scratch / "serial.exdir", "r").attrs["serial"] == "7\0a"
assert 'attribute "serial"' in run("diff", "serial.h5", "other.h5").stdout

# What only the type of an attribute holds is listed as left out.
state = h5py.enum_dtype({"OFF": 0, "ON": 1}, basetype="i1")
with h5py.File(scratch / "types.h5", "w") as f:
    f.attrs.create("state", 1, dtype=state)
    f.attrs["valves"] = np.array(([1, 0],), [("open", state, (2,))])
    f.attrs["record"] = np.array((1,), [("state", state)])
    f.attrs["third"] = np.longdouble(1) / 3
    f.attrs["ok"] = True
done = run("copy", "types.h5", "types.exdir")
assert done.returncode == 2 and '"ok"' not in done.stderr, done
for name, cause in [("state", "enumeration"), ("valves", "enumeration"), ("record", "enumeration"), ("third", "precision")]:
    assert any(f'attribute "{name}"' in line and cause in line for line in done.stderr.splitlines()), (name, done)
assert exdir.File(scratch / "types.exdir", "r").attrs["state"] == 1
