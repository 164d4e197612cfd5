"""Seeded random operations, run in turns by tbx and by h5py on one file, match a model."""

import copy
import dataclasses
import itertools
import json
import random
import subprocess
import sys

import h5py
import numpy as np

apply, folder, seeds = sys.argv[1:]
rng, numbers = random.Random(), itertools.count()


@dataclasses.dataclass(eq=False)
class Node:
    attrs: dict = dataclasses.field(default_factory=dict)
    members: dict | None = None  # a str is a soft link
    data: np.ndarray | None = None
    limits: list | None = None
    is_scale: bool = False
    scales: list = dataclasses.field(default_factory=list)  # of the first axis

    @property
    def fill(self):
        return "" if self.data.dtype == object else -1


def walk(node, path=""):
    yield path or "/", node
    for name, child in (node.members or {}).items():
        if isinstance(child, Node):
            yield from walk(child, f"{path}/{name}")


def fresh_name():
    return f"n{next(numbers)}" + "é" * rng.choice([0, 0, 0, 40])


def fresh_values(n, is_text):
    return (
        np.array([f"t{rng.randrange(999)}" * rng.randint(0, 2) for _ in range(n)], object) if is_text else np.arange(n) + rng.randrange(999)
    )


def with_values(op, values):
    return op | {"IsText": values.dtype == object, "Texts" if values.dtype == object else "Numbers": values.ravel().tolist()}


def group_ops(root, everything, ours):
    path, group = rng.choice([(p, n) for p, n in everything if n.members is not None])
    name, kind = (
        fresh_name(),
        rng.choice(["group", "dataset", "dataset", "dataset", "links", "unlink", "delete", "move", "hardlink", "copy"]),
    )
    new = f"{path.rstrip('/')}/{name}"
    old, node = rng.choice(everything)
    parent = dict(everything)[old.rpartition("/")[0] or "/"]
    below = {n for _, n in walk(node)}
    has_scales = any(n.scales or n.is_scale for n in below)
    if kind == "group":
        group.members[name] = Node(members={})
        yield {"Op": "group", "Path": new}
    elif kind == "dataset":
        shape = [rng.randint(1, 9) for _ in range(rng.randint(1, 3))]
        made = group.members[name] = Node(data=np.empty(shape, rng.choice([int, int, object])))
        made.data[...] = made.fill
        op = {"Op": "dataset", "Path": new, "Shape": shape, "IsText": made.fill == ""}
        if rng.random() < 0.8:
            made.limits = [rng.choice([-1, -1, n, n + 9]) for n in shape]
            op |= {"Max": made.limits, "Chunks": [rng.randint(1, min(n, 3)) for n in shape], "Compression": rng.choice(["", "gzip", "lzf"])}
        yield op
    elif kind == "links":
        for i in range(rng.choice([1, 3, 12, 300])):
            group.members[f"{name}-{i}"] = "/nowhere"
            yield {"Op": "softlink", "Path": f"{new}-{i}", "To": "/nowhere"}
    elif kind == "unlink":
        soft = [k for k, v in group.members.items() if isinstance(v, str)]
        for k in rng.sample(soft, min(len(soft), rng.choice([1, 25, 200]))):
            del group.members[k]
            yield {"Op": "delete", "Path": f"{path.rstrip('/')}/{k}"}
    elif node is root or group in below or len(everything) > 60 and kind != "delete":
        return
    elif kind == "delete" and (ours or not has_scales):  # h5py leaves references dangling
        del parent.members[old.rpartition("/")[2]]
        alive = {n for _, n in walk(root)}
        for n in alive:
            n.scales = [s for s in n.scales if s in alive]
        yield {"Op": "delete", "Path": old}
    elif kind == "move":
        group.members[name] = parent.members.pop(old.rpartition("/")[2])
        yield {"Op": "move", "Path": old, "To": new}
    elif kind == "hardlink" and node.members is None:
        group.members[name] = node
        yield {"Op": "hardlink", "Path": old, "To": new}
    elif kind == "copy" and ours:
        group.members[name] = copy.deepcopy(node, {id(s): s for n in below for s in n.scales if s not in below})
        yield {"Op": "copy", "Path": old, "To": new}


def attribute_ops(everything, ours):
    path, node = rng.choice(everything)
    kind = rng.choice(["set", "set", "delete", "rename"])
    names = rng.sample(sorted(node.attrs), min(len(node.attrs), rng.choice([1, 2, 20])))
    if kind == "set":
        for name in names[:1] + [fresh_name() for _ in range(rng.choice([1, 1, 6, 160]) if len(node.attrs) < 200 else 1)]:
            node.attrs[name] = fresh_values(rng.choice([1, 2, 3] + [900] * (rng.random() < 0.05)), rng.random() < 0.5)
            yield with_values({"Op": "setattr", "Path": path, "Name": name}, node.attrs[name])
    elif kind == "delete":
        for name in names:
            del node.attrs[name]
            yield {"Op": "delattr", "Path": path, "Name": name}
    elif names and ours:
        to = fresh_name()
        node.attrs[to] = node.attrs.pop(names[0])
        yield {"Op": "renameattr", "Path": path, "Name": names[0], "To": to}


def dataset_ops(everything):
    datasets = [(p, n) for p, n in everything if n.data is not None]
    if not datasets:
        return
    path, node = rng.choice(datasets)
    kind, shape, is_text = rng.choice(["write", "write", "append", "append", "resize", "scale", "read"]), node.data.shape, node.fill == ""
    if kind == "write" and node.data.size:
        slices = [[rng.randint(0, (n - 1) // 2), rng.randint(n // 2 + 1, n), rng.choice([1, 1, 2])] for n in shape]
        part = node.data[tuple(slice(*s) for s in slices)]
        part[...] = fresh_values(part.size, is_text).reshape(part.shape)
        yield with_values({"Op": "write", "Path": path, "Slices": slices}, part)
    elif kind == "append" and node.limits and 0 not in shape[1:] and node.data.size < 4000:
        n = rng.choice([1, 2, 5, 3000 // int(np.prod(shape[1:])) // 4]) if node.limits[0] < 0 else min(2, node.limits[0] - shape[0])
        rows = fresh_values(n * int(np.prod(shape[1:])), is_text).reshape(n, *shape[1:])
        node.data = np.concatenate([node.data, rows])
        yield with_values({"Op": "append", "Path": path}, rows)
    elif kind == "resize" and node.limits:
        new = [
            rng.randint(0 if rng.random() < 0.1 else 1, min(n + 3, 30) if limit < 0 else limit)
            for n, limit in zip(shape, node.limits, strict=True)
        ]
        common, data = tuple(slice(min(pair)) for pair in zip(shape, new, strict=True)), np.full(new, node.fill, node.data.dtype)
        data[common], node.data = node.data[common], data
        yield {"Op": "resize", "Path": path, "Shape": new}
    elif kind == "scale":
        yield from scale_ops(path, node, datasets)
    elif kind == "read":
        yield with_values({"Op": "read", "Path": path}, node.data)


def scale_ops(path, node, datasets):
    others = [(p, n) for p, n in datasets if n.data.shape == node.data.shape[:1] and n is not node and not n.scales]
    if node.scales and rng.random() < 0.5:
        scale = node.scales.pop(0)
        yield {"Op": "detach", "Path": path, "To": next(p for p, n in datasets if n is scale)}
    elif others and not node.is_scale:
        to, scale = rng.choice(others)
        if not scale.is_scale:
            scale.is_scale = True
            yield {"Op": "makescale", "Path": to}
        if scale not in node.scales:
            node.scales.append(scale)
            yield {"Op": "attach", "Path": path, "To": to}


def run_in_h5py(f, op):
    path, values = op.get("Path"), np.array(op["Texts"], h5py.string_dtype()) if "Texts" in op else np.array(op.get("Numbers", []))
    match op["Op"]:
        case "group":
            f.create_group(path, track_order=rng.random() < 0.3)
        case "dataset":
            options = {"dtype": h5py.string_dtype()} if op["IsText"] else {"dtype": rng.choice([">i4", "i8"]), "fillvalue": -1}
            plist = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
            if "Chunks" in op:
                options |= {"chunks": tuple(op["Chunks"]), "maxshape": tuple(None if n < 0 else n for n in op["Max"])}
                options["compression"] = op["Compression"] or None
                if rng.random() < 0.3:
                    plist.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
            elif rng.random() < 0.5:
                plist.set_layout(h5py.h5d.COMPACT)
            f.create_dataset(path, op["Shape"], dcpl=plist, **options)
        case "softlink":
            f[path] = h5py.SoftLink(op["To"])
        case "hardlink":
            f[op["To"]] = f[path]
        case "delete":
            del f[path]
        case "move":
            f.move(path, op["To"])
        case "setattr":
            f[path].attrs[op["Name"]] = values
        case "delattr":
            del f[path].attrs[op["Name"]]
        case "write":
            part = tuple(slice(*s) for s in op["Slices"])
            f[path][part] = values.reshape([len(range(*s)) for s in op["Slices"]])
        case "append" if values.size:
            rows = values.reshape(-1, *f[path].shape[1:])
            f[path].resize(len(f[path]) + len(rows), axis=0)
            f[path][-len(rows) :] = rows
        case "resize":
            f[path].resize(op["Shape"])
        case "makescale":
            f[path].make_scale()
        case "attach":
            f[path].dims[0].attach_scale(f[op["To"]])
        case "detach":
            f[path].dims[0].detach_scale(f[op["To"]])


def verify(f, root):
    everything = list(walk(root))
    objects = {node: f[path] for path, node in everything}
    for path, node in everything:
        obj = f[path]
        assert obj == objects[node], path
        links = sum(n is node for g in objects for n in (g.members or {}).values())
        assert node is root or h5py.h5o.get_info(obj.id).rc == links, path
        attrs = {k: v.tolist() for k, v in obj.attrs.items() if k.startswith("n")}
        assert attrs == {k: v.tolist() for k, v in node.attrs.items()}, path
        if node.members is not None:
            assert set(obj) == set(node.members), path
            assert all(obj.get(k, getlink=True).path == v for k, v in node.members.items() if isinstance(v, str)), path
            continue
        got = obj.asstr()[()] if node.fill == "" else obj[()]
        assert got.shape == node.data.shape and got.tolist() == node.data.tolist(), (path, got, node.data)
        assert list(obj.dims[0].values()) == [objects[s] for s in node.scales], path
        users = [f[ref] for ref, _ in obj.attrs.get("REFERENCE_LIST", [])]
        assert len(users) == len(set(users)) and set(users) == {o for n, o in objects.items() if node in n.scales}, path


def play(seed):
    rng.seed(seed)
    path, root, total = f"{folder}/model-{seed}.h5", Node(members={}), 0
    libver = ["earliest", "v110", "latest"][seed % 3]
    h5py.File(path, "w", libver=libver).close()
    for turn in range(16):
        ours, ops = rng.random() < 0.6, []
        for _ in range(40):
            everything = list(walk(root))
            choices = [
                group_ops(root, everything, ours),
                attribute_ops(everything, ours),
                *[dataset_ops(everything)] * 3,
                [{"Op": "flush"}],
            ]
            ops += rng.choice(choices)
        try:
            if ours:
                subprocess.run([apply, path], input=json.dumps(ops), text=True, check=True)
            else:
                with h5py.File(path, "r+", libver=libver) as f:
                    for op in ops:
                        run_in_h5py(f, op)
            with h5py.File(path) as f:
                verify(f, root)
        except Exception as error:
            error.add_note(f"seed {seed}, turn {turn} by {'tbx' if ours else 'h5py'}")
            raise
        total += len(ops)
    if libver == "earliest":  # HDF5 1.8 must still read it
        with h5py.File(path) as f:
            chunked = [f[p] for p, n in walk(root) if n.limits]
            assert f.id.get_create_plist().get_version()[0] == 0
            assert not any(mark in open(path, "rb").read() for mark in (b"EAHD", b"FAHD")) and chunked
    return total


print(sum(play(seed) for seed in range(int(seeds))), "operations")
