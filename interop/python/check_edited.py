"""Make a file with h5py, and check it after write_test.go has edited it."""

import sys

import h5py

step, style, path = sys.argv[1:]
SIZES = {"few": 3, "many": 200}
ordered = style == "ordered"

if step == "make":
    with h5py.File(path, "w", libver="latest" if style == "latest" else "earliest", track_order=ordered, userblock_size=512) as f:
        f["x"] = [1, 2, 3]
        f["x"].make_scale()
        f["y"] = [4, 5, 6]
        f["y"].dims[0].attach_scale(f["x"])
        f["twin"] = f["y"]
        for name, n in SIZES.items():
            g = f.create_group(name, track_order=ordered)
            for i in range(n):
                g[f"a{i}"] = g.attrs[f"a{i}"] = i
            g["soft"] = h5py.SoftLink("/y")
    with open(path, "r+b") as raw:
        raw.write(b"user block")
else:
    with open(path, "rb") as raw:
        assert raw.read(10) == b"user block"
    with h5py.File(path, "r+") as f:
        assert f.attrs["edited"]
        new = [f"z{i}" for i in range(10)]
        for name, n in SIZES.items():
            g, old = f[name], [f"a{i}" for i in range(n)]
            assert dict(g.attrs) == {a: i for i, a in enumerate(old) if i} | dict.fromkeys(new, "new")
            assert set(g) == {*old, "soft", *new}
            assert not ordered or list(g) == [*old, "soft", *reversed(new)], list(g)
            assert not ordered or list(g.attrs) == [*old[1:], *reversed(new)], list(g.attrs)
            assert [g[a][()] for a in old] == list(range(n))
            assert g["soft"] == f["y"]
            assert h5py.h5ds.is_attached(g["z0"].id, f["x"].id, 0)
            g["later"] = g.attrs["later"] = 1
            g["z3"].dims[0].detach_scale(f["x"])
            del g["z3"], g.attrs["z3"]
        del f["twin"]
    with h5py.File(path) as f:
        assert h5py.h5ds.is_attached(f["y"].id, f["x"].id, 0)
        assert (list(f["y"]), f["y"].attrs["units"], f["many/later"][()]) == ([4, 5, 6], "m", 1)
