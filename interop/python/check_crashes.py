"""Make the base files of crash_test.go, and judge what its crashes leave."""

import pathlib
import sys

import h5py
import numpy as np

step, base, path = sys.argv[1:]


def make():
    with h5py.File(path, "w", libver="earliest" if base == "earliest" else "latest") as f:
        rows = np.arange(500, dtype="i4").reshape(-1, 4)
        f.create_dataset("plain", data=rows, chunks=(2, 4), maxshape=(None, 4))
        f.create_dataset("packed", data=rows, chunks=(50, 4), maxshape=(None, 4), compression="gzip")
        f.create_dataset("both", data=rows, chunks=(4, 3), maxshape=(None, None))
        f.create_dataset("fixed", data=-rows.ravel(), chunks=(5,), compression="gzip")
        f.create_dataset("notes", data=["a", "b"], chunks=(3,), maxshape=(None,))
        f["overwritten"], f["x"], f["few/keep"] = -rows.ravel(), np.arange(4.0), [1, 2, 3, 4]
        f["x"].make_scale()
        f["few/keep"].dims[0].attach_scale(f["x"])
        f["twin"] = f["fixed"]
        many = f.create_group("many")
        for i in range(140):
            many[f"link{i}"], many.attrs[f"a{i}"] = h5py.SoftLink("/x"), i


def plain(value, f):
    if isinstance(value, h5py.Reference):
        return h5py.h5o.get_info(f[value].id).addr
    if isinstance(value, np.ndarray | np.void) and (value.dtype.hasobject or value.dtype.names):
        return [plain(item, f) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def describe(name):
    """Return {path: (attributes or link target, values)}."""
    state, names, counts = {}, {}, {}
    with h5py.File(name) as f:

        def visit(path, obj):
            info = h5py.h5o.get_info(obj.id)
            names[info.addr], counts[info.addr] = names.get(info.addr, 0) + 1, info.rc
            is_group = isinstance(obj, h5py.Group)
            state[path] = {k: plain(v, f) for k, v in obj.attrs.items()}, None if is_group else plain(obj[()], f)
            for child in obj if is_group else ():
                link = obj.id.links.get_info(child.encode()).type
                if link == h5py.h5l.TYPE_HARD:
                    visit(f"{path}/{child}", obj[child])
                else:
                    state[f"{path}/{child}"] = obj.id.links.get_val(child.encode()), None

        visit("", f["/"])
    assert all(counts[a] >= n for a, n in names.items()), "an object has more links than it counts"
    return state


def edit_further(name):
    with h5py.File(name, "r+") as f:
        want = {}
        for dataset in ("plain", "packed", "both"):
            want[dataset] = np.concatenate([f[dataset][()], np.full((140, 4), 9)])
            f[dataset].resize(len(want[dataset]), axis=0)
            f[dataset][-140:] = 9
        for group in ("few", "many"):
            f[group]["later"] = f[group].attrs["later"] = "text"
    with h5py.File(name) as f:
        assert all(np.array_equal(f[dataset], rows) for dataset, rows in want.items())
        assert f["many"].attrs["later"] == "text"


def check_one(name, old, new):
    got = describe(name)
    for key in {*old, *new, *got}:
        if key == "/overwritten":
            assert got[key][0] == old[key][0]
            with h5py.File(name) as f:  # libhdf5 lets a number lie across two sectors
                torn = [base != "ours" and (f[key].id.get_offset() + 4 * i) % 512 > 508 for i in range(len(f[key]))]
            assert all(t or v in pair for t, v, *pair in zip(torn, got[key][1], old[key][1], new[key][1], strict=True))
        else:
            assert got.get(key) in (old.get(key), new.get(key)), key
    assert "/few/keep" in got or "/many/moved" in got
    edit_further(name)


def check():
    folder = pathlib.Path(path)
    states = [describe(folder / f"state-{i}.h5") for i in range(len(list(folder.glob("state-*"))))]
    assert all(a != b for a, b in zip(states, states[1:], strict=False))
    crashes = sorted(folder.glob("crash-*"))
    for name in crashes:
        flushed = int(name.stem.split("-")[1])
        try:
            check_one(name, states[flushed], states[min(flushed + 1, len(states) - 1)])
        except Exception as error:
            error.add_note(f"in {name.name}")
            raise
    print(f"{len(crashes)} different files left")


make() if step == "make" else check()
