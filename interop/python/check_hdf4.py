"""Compares tbx with the HDF4 library on files: check_hdf4.py TBX FILE...

Each object that the library finds must be one entry of tbx's dump, equal in name, type, shape, dimensions,
attributes, members and values, and the dump must have no other. FILE.szip is judged by FILE.
"""

import ctypes
import json
import os
import re
import struct
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pyhdf.V
import pyhdf.VS  # noqa: F401 (HDF.vstart needs it)
from libhdf4 import HUFFMAN, IMCOMP, JPEG, LITTLE_ENDIAN, SZIP, descriptors, dtype, ints, lib, szip
from pyhdf.HDF import HDF
from pyhdf.SD import SD

TBX, INLINE = sys.argv[1], 40_000
REFUSED = {HUFFMAN: "skipping Huffman", JPEG: "JPEG", IMCOMP: "IMCOMP"}
NOTE = re.compile(r"hdf4_(label|description)")
rng, counts = np.random.default_rng(0), Counter()


def decode(raw):
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in raw)


def plain(array):
    """Returns values in the form of the dump."""
    if array.dtype.kind == "S":
        return np.vectorize(lambda b: decode(b.split(b"\0")[0]), otypes=[object])(array).tolist()
    return array.tolist()


def equal(got, want):
    if isinstance(want, np.ndarray) and want.dtype.kind != "S":
        try:
            got = np.array(got, object).astype(float if want.dtype.kind == "f" else "i8")
        except (TypeError, ValueError, OverflowError):
            return False
        if want.dtype.kind == "f":
            with np.errstate(over="ignore"):
                got = got.astype(want.dtype)
        return got.size == want.size == 0 or np.array_equal(got, want, equal_nan=True)
    if isinstance(want, dict):
        return got.keys() == want.keys() and all(equal(got[k], want[k]) for k in want)
    return got == (plain(want) if isinstance(want, np.ndarray) else want)


def attributes(count, info, read, prefix=""):
    found = {}
    for i in range(count):
        name, code, n = ctypes.create_string_buffer(1024), ints(0), ints(0)
        info(i, name, code, n)
        value = np.zeros(n[0] + 1, dtype(code[0]))
        read(i, value)
        value = value[:-1]
        if value.dtype.kind == "S":
            parts = [decode(p) for p in value.tobytes().rstrip(b"\0").split(b"\0")]
            value = parts if len(parts) > 1 else parts[0]
        elif n[0] == 1:
            value = value.reshape(())
        found[prefix + decode(name.value)] = value
    return found


def sd_attributes(owner, count):
    return attributes(count, lambda *a: lib.SDattrinfo(owner, *a), lambda *a: lib.SDreadattr(owner, *a))


def gr_attributes(owner, count):
    return attributes(count, lambda *a: lib.GRattrinfo(owner, *a), lambda *a: lib.GRgetattr(owner, *a))


def thing(name, keys, attrs, **more):
    defaults = dict(kind="dataset", refused=None, members=[], palette=None, scales={}, old=False)
    return SimpleNamespace(name=name, keys=keys, attrs=attrs, **defaults | more)


def unszip(path, sds, shape, t):
    """The library has no szip, but says where the stream is and how it was made."""
    coder, info, offset, length = ints(0), ints(0, 0, 0, 0, 0), ints(0), ints(0)
    lib.SDgetcompinfo(sds, coder, info)
    assert lib.SDgetdatainfo(sds, None, 0, 1, offset, length) == 1
    options, block, line, bits, _ = info
    stream, size = path.read_bytes()[offset[0] :][: length[0]], int(np.prod(shape)) * t.itemsize
    raw = stream[5:] if stream[0] else szip(stream[5:], size, options & 0xFFFF, bits, block, line)
    return np.frombuffer(raw, t.newbyteorder(">")).reshape(shape).astype(t)


def datasets(path, sd, old):
    scales = {}
    for i in range(sd.info()[0]):
        sds, coder = sd.select(i), ints(0)
        name, rank, shape, code, nattrs = sds.info()
        shape, t = list(np.atleast_1d(shape)), dtype(code)
        dims = [sds.dim(axis).info()[0] for axis in range(rank)]
        it = thing(name, [(720, sds.ref())], sd_attributes(sds._id, nattrs), shape=shape, dims=dims, type=t, old=old)
        lib.raw.SDgetcomptype(sds._id, coder.ctypes)
        it.refused, it.is_scale = REFUSED.get(coder[0]), bool(sds.iscoordvar()) and sds.dim(0).info()[2] != 0
        if coder[0] == SZIP:
            it.data = unszip(path, sds._id, shape, t)
        elif code & LITTLE_ENDIAN:  # pyhdf does not know the flag
            it.data = np.zeros(shape, t)
            lib.SDreaddata(sds._id, ints(*[0] * rank), None, ints(*shape), it.data)
        else:
            it.data = sds.get() if all(shape) else np.zeros(shape, t)
        if sds.iscoordvar() and old:
            it.keys = []
            if it.is_scale:
                scales[name] = it
            continue
        if old:
            yield from old_details(path, it, scales)
        yield it


def old_details(path, it, scales):
    """Asks DFSD, since SD misreads a little-endian calibration and drops the texts of a dimension that has no scale."""
    lib.DFSDreadref(path, it.keys[0][1])
    lib.DFSDgetdims(path, ints(0), ints(*[0] * 32), 32)
    if "scale_factor" in it.attrs:
        names = ["scale_factor", "scale_factor_err", "add_offset", "add_offset_err"]
        it.attrs |= {name: np.zeros(()) for name in names} | {"calibrated_nt": np.zeros((), "i4")}
        lib.DFSDgetcal(*(it.attrs[name] for name in [*names, "calibrated_nt"]))
    for axis, dim in enumerate(it.dims):
        texts = {name: ctypes.create_string_buffer(256) for name in ("long_name", "units", "format")}
        lib.DFSDgetdimstrs(axis + 1, *texts.values())
        attrs = {name: decode(text.value) for name, text in texts.items() if text.value}
        if dim in scales:
            scales[dim].attrs = attrs
            yield scales[dim]
        elif attrs:
            yield thing(
                dim, [], attrs, shape=[it.shape[axis]], dims=[dim], type=it.type, data=np.repeat(default_fill(it.type), it.shape[axis])
            )


def default_fill(t):
    return np.array(9.969209968386869e36 if t.kind == "f" else (1 << 8 * t.itemsize - 1) + 1).astype(t)


def images(path, f, gr, count):
    # GR takes no notice of the interlace of an image of the older interface, and hands over its bytes.
    for i in range(count):
        image, name = lib.GRselect(gr, i), ctypes.create_string_buffer(1024)
        components, code, interlace, size, nattrs, coder = ints(0), ints(0), ints(0), ints(0, 0), ints(0), ints(0)
        lib.GRgetiminfo(image, name, components, code, interlace, size, nattrs)
        lib.GRgetcomptype(image, coder)
        shape, order = (size[1], size[0], components[0]), [(0, 1, 2), (0, 2, 1), (2, 0, 1)][interlace[0]]
        t, ref = dtype(21 if code[0] == 4 else code[0]), lib.GRidtoref(image) & 0xFFFF
        data = np.zeros([shape[axis] for axis in order], t)
        if coder[0] not in REFUSED:
            lib.GRreqimageil(image, 0)
            lib.GRreadimage(image, ints(0, 0), None, size, data)
        data = data.transpose(np.argsort(order))
        data = data[..., 0] if components[0] == 1 else data
        generated = ints(0)
        lib.GR2bmapped(image, ints(0), generated)
        name, keys = ("", [(306, ref), (302, ref)]) if generated[0] else (decode(name.value), [(1965, ref)])
        it = thing(name, keys, gr_attributes(image, nattrs[0]))
        it.shape, it.dims, it.type, it.data = list(data.shape), ["y", "x", "component"][: data.ndim], t, data
        it.refused = REFUSED.get(coder[0])
        if lib.GRgetnluts(image):
            it.palette = np.zeros((256, 3), "u1")
            lib.GRreadlut(lib.GRgetlutid(image, 0), it.palette)
        yield it
        lib.GRendaccess(image)


def table(vd):
    fields, n = vd.fieldinfo(), vd._nrecs
    attrs = {"hdf4_class": vd._class} if vd._class else {}
    for index, prefix in enumerate(["", *(f[0] + "." for f in fields)], -1):
        attrs |= attributes(
            lib.VSfnattrs(vd._id, index),
            lambda *a, index=index: lib.VSattrinfo(vd._id, index, *a, None),
            lambda *a, index=index: lib.VSgetattr(vd._id, index, *a),
            prefix,
        )
    types = [
        (name, f"S{order}" if code & 0xFF == 4 else (dtype(code), order) if order > 1 else dtype(code)) for name, code, order, *_ in fields
    ]
    data = np.zeros(n, types)
    if n:
        lib.VSsetfields(vd._id, ",".join(f[0] for f in fields))
        lib.VSread(vd._id, data, n, 0)
    return thing(vd._name, [(1962, vd._refnum)], attrs, shape=[n], dims=["dim_0"], type=data.dtype, data=data)


def vsets(f, present):
    v, vs = f.vgstart(), f.vstart()
    for ref in [ref for tag, ref in present if tag == 1965]:
        g = v.attach(ref)
        if not lib.Vgisinternal(g._id):
            attrs = attributes(
                lib.Vnattrs2(g._id), lambda *a, g=g: lib.Vattrinfo2(g._id, *a, None, None, None), lambda *a, g=g: lib.Vgetattr2(g._id, *a)
            )
            attrs |= {"hdf4_class": g._class} if g._class else {}
            if missing := [f"tag {tag} ref {ref}" for tag, ref in g.tagrefs() if (tag, ref) not in present]:
                attrs["hdf4_missing_members"] = ", ".join(missing)
            yield thing(g._name, [(1965, ref)], attrs, kind="group", members=g.tagrefs())
        g.detach()
    for ref in [ref for tag, ref in present if tag == 1962]:
        vd = vs.attach(ref)
        if not lib.VSisinternal(vd._class):
            yield table(vd)
        vd.detach()


def element(f, tag, ref):
    data = np.zeros(lib.Hlength(f._id, tag, ref), "u1")
    lib.Hgetelement(f._id, tag, ref, data)
    return data


def annotations(f):
    """Yields the kind, the object and the text of each."""
    an, n = lib.ANstart(f._id), [ints(0) for _ in range(4)]
    lib.ANfileinfo(an, n[2], n[3], n[0], n[1])
    for kind in range(4):
        for i in range(n[kind][0]):
            note, tag, ref = lib.ANselect(an, i, kind), np.zeros(1, "u2"), np.zeros(1, "u2")
            text = ctypes.create_string_buffer(lib.ANannlen(note) + 1)
            lib.ANreadann(note, text, len(text))
            lib.ANid2tagref(note, tag, ref)
            target = struct.unpack(">HH", element(f, tag[0], ref[0])[:4]) if kind < 2 else None
            yield ["label", "description"][kind % 2], target, decode(text.raw.rstrip(b"\0"))


def type_name(t):
    if t.names:
        return "{" + ", ".join(f"{name}: {type_name(t[name])}" for name in t.names) + "}"
    return f"[{t.shape[0]}]{t.base.name}" if t.shape else "string" if t.kind == "S" else t.name


def select(path, entry, *args):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([TBX, "sel", path, entry["path"], "--raw", *args, "-o", folder + "/a.npy"], check=True, capture_output=True)
        return np.load(folder + "/a.npy")


def difference(path, entry, it):
    attrs = {k: v for k, v in entry["attrs"].items() if not NOTE.match(k) and k not in ("hdf4_name", "hdf4_palette")}
    if (attrs.pop("CLASS", None) == "DIMENSION_SCALE") != getattr(it, "is_scale", False):
        return "being a scale"
    want = {k: v for k, v in it.attrs.items() if not (it.old and re.match("remarks|anno_label", k))}  # SD's view of annotations
    if entry["kind"] != it.kind or not equal(attrs, want):
        return f"attributes {attrs} for {want}"
    if it.kind == "group":
        return entry.get("error")
    for what, got, want in [
        ("shape", entry["shape"], it.shape),
        ("type", entry["dtype"], type_name(it.type)),
        ("dims", entry["dims"], it.dims),
    ]:
        if got != want:
            return f"{what} {got} for {want}"
    if it.refused:
        return None if entry.get("error") == f"unsupported: {it.refused} compression" else "not refused by name"
    if "error" in entry:
        return entry["error"]
    if it.type.names:
        same = all(equal([row[name] for row in entry["data"]], it.data[name]) for name in it.type.names)
    elif "data" in entry:
        same = equal(entry["data"], it.data)
    else:
        same = np.array_equal(select(path, entry), it.data, equal_nan=True)
    return None if same else f"values {str(entry.get('data'))[:200]} for {it.data.ravel()[:20]}"


def check_part(path, entry, it):
    if it.kind == "dataset" and not it.refused and it.type.kind in "iuf" and it.data.size:
        parts = [slice(start := rng.integers(n), rng.integers(start, n) + 1, rng.integers(1, 4)) for n in it.shape]
        args = [f"--isel={dim}={p.start}:{p.stop}:{p.step}" for dim, p in zip(entry["dims"], parts, strict=True)]
        assert np.array_equal(select(path, entry, *args), it.data[tuple(parts)], equal_nan=True), (entry["path"], args)


def stored_name(entry):
    name = entry["path"].rsplit("/", 1)[1]
    return entry["attrs"].get("hdf4_name", "" if re.fullmatch(r"(Image|Vgroup|Vdata)-\d+(_\d+)?", name) else name)


def check_tree(entries, things, paths):
    children = {}
    for e in entries[1:]:
        children.setdefault(e["path"].rsplit("/", 1)[0], []).append(e.get("target", e["path"]))
    inner = set()
    for it in things:
        if it.kind == "group":
            want = {paths[k] for k in it.members if k in paths}
            assert sorted(children.get(it.path, [])) == sorted(want), (it.path, want)
            inner |= want
    members = {it.path: [paths[k] for k in it.members if k in paths] for it in things}
    top = set(children.get("", []))
    assert {it.path for it in things} - inner <= top
    reached = list(top - inner)
    for path in reached:
        reached += set(members.get(path, [])) - set(reached)
    assert not top & inner & set(reached), "only a cycle puts a member into the root"


def check(path):
    judged = path.with_suffix("") if path.suffix == ".szip" else path
    os.chdir(path.parent)  # the library looks for external elements here
    dump = subprocess.run([TBX, "dump", "--json", "--data", str(INLINE), path], capture_output=True)
    entries = json.loads(dump.stdout)["objects"]
    assert dump.returncode == (2 if any("error" in e for e in entries) else 0), dump.stderr
    present = {(tag & ~0x4000, ref): None for _, tag, ref, _, _ in descriptors(judged.read_bytes())}
    sd, f, count, nattrs = SD(str(judged)), HDF(str(judged)), ints(0), ints(0)
    gr = lib.GRstart(f._id)
    lib.GRfileinfo(gr, count, nattrs)
    old = b"CDF0.0" not in judged.read_bytes()
    things = [*datasets(judged, sd, old), *images(judged, f, gr, count[0]), *vsets(f, present)]

    by_path, left, paths = {e["path"]: e for e in entries}, {}, {}
    for e in entries[1:]:
        if e["kind"] != "hardlink":
            left.setdefault(stored_name(e), []).append(e)
    for it in things:
        candidates = left.get(it.name, [])
        entry = next((e for e in candidates if not difference(path, e, it)), None)
        assert entry, (it.name, [difference(path, e, it) for e in candidates])
        candidates.remove(entry)
        it.path = entry["path"]
        paths |= dict.fromkeys(it.keys, it.path)
        assert ("hdf4_palette" in entry["attrs"]) == (it.palette is not None), it.path
        assert it.palette is None or equal(by_path[entry["attrs"]["hdf4_palette"]]["data"], it.palette), it.path
        check_part(path, entry, it)
        counts["refused" if it.refused else "equal"] += 1

    palettes = {element(f, *k).tobytes() for k in present if k[0] in (201, 301)}
    shown = set()
    for name, e in [(name, e) for name, rest in left.items() for e in rest]:
        if name.startswith("Palette-"):
            shown.add(np.array(e["data"], "u1").tobytes())
        else:
            assert re.fullmatch(r"Tag-\d+-\d+", name), f"the library has no {e['path']}"
            k = tuple(map(int, name.split("-")[1:]))
            assert equal(e["data"], element(f, *k))
            paths[k] = e["path"]
    assert shown == palettes
    assert all(k in paths for k in present if k[0] in (123, 1000, 2000)), "an element with a tag of the user's is left out"
    check_tree(entries, things, paths)

    root = {k: v for k, v in entries[0]["attrs"].items() if not NOTE.match(k)}
    version = ctypes.create_string_buffer(100)
    lib.Hgetfileversion(f._id, ints(0), ints(0), ints(0), version)
    want = sd_attributes(sd._id, sd.info()[1])
    want |= {name + "_2" * (name in want): value for name, value in gr_attributes(gr, nattrs[0]).items()}
    assert equal(root, want | {"hdf4_library": decode(version.value)}), (root, want)
    notes = [
        (m[1], e["path"], "\0".join(v) if isinstance(v, list) else v)
        for e in entries
        for k, v in e.get("attrs", {}).items()
        if (m := NOTE.match(k))
    ]
    want = [(kind, paths.get(target, "/"), text) for kind, target, text in annotations(f)]
    assert sorted(notes) == sorted(want), (notes, want)
    sd.end()


for name in sys.argv[2:]:
    try:
        check(Path(name).resolve())
    except Exception as failure:
        failure.add_note(name)
        raise
print(f"{len(sys.argv) - 2} files: {counts['equal']} objects equal, {counts['refused']} refused by name")
