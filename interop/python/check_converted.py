"""h5py, xarray and exdir read in a converted file what the other wrote in the original."""

import json
import subprocess
import sys
from pathlib import Path

import exdir
import h5py
import numpy as np
import xarray as xr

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
