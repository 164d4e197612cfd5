"""A deletion takes no object that still has a name, and leaves none that a reference can reach."""

import sys

import h5py
import numpy as np

step, name = sys.argv[1:]

if step == "undercount":
    with h5py.File(name, "w", libver="earliest") as f:
        f["time"] = [1, 2]
        f["time"].make_scale()
        f["a/theirs"] = [3, 4]
        f["a/theirs"].dims[0].attach_scale(f["time"])
        f["x"] = 5
        f["b"], f["c"], f["y"] = f["a"], f["a"], f["x"]
        headers = [h5py.h5o.get_info(f[path].id).addr for path in "ax"]
    with open(name, "r+b") as raw:
        for address in headers:  # in version 1 the count is at byte 4, and no checksum covers it
            raw.seek(address + 4)
            raw.write((1).to_bytes(4, "little"))
    sys.exit()

with h5py.File(name) as f:
    if step == "second-names":
        assert np.array_equal(f["b/ours"], np.arange(20_000) % 1000)
        assert f["y"].attrs["kept"] == 1
        assert len(f["time"].attrs["REFERENCE_LIST"]) == 1
    elif step == "last-names":
        assert "REFERENCE_LIST" not in f["time"].attrs
    else:
        try:
            found = f[f.attrs["reference"]][:3]
        except KeyError:
            found = None
        assert found is None, found
