"""Damage HDF5 files in seeded ways, and judge what `tbx rescue` saves: check_rescue.py TBX FOLDER SEEDS EVERY [WORD].

It takes one in EVERY files of the folder, of those with WORD in their path. h5py's view of the sound file is the truth.
A value is saved if it is right and not listed as lost, and wrong if it is neither right nor listed.
"""

import collections
import concurrent.futures
import contextlib
import dataclasses
import os
import pickle
import random
import re
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import hdf5plugin  # noqa: F401
import numpy as np

SIGNATURE = b"\x89HDF\r\n\x1a\n"
LARGEST = 2_000_000  # values in a dataset that is judged
SECTOR = 512
CHECKED = {1, 3}  # deflate and Fletcher32
DECODED = {1, 2, 3, 4, 5, 6, 307, 32000, 32001, 32004, 32008, 32015}  # the filters that tbx has
# These name other objects, and change when one of those is lost. check_dimensions.py judges what they then say.
SCALE_LISTS = ("DIMENSION_LIST", "REFERENCE_LIST")
NUMBERS = ("_Netcdf4Dimid", "_Netcdf4Coordinates")


@dataclasses.dataclass
class Item:
    """An object as h5py sees it. None stands for what it cannot read."""

    path: str
    members: dict[str, int]
    attrs: dict[str, Any]
    values: Any = None
    fill: Any = None
    readable: Any = True  # which of the values
    checked: list[range] = dataclasses.field(default_factory=list)  # the stored bytes that have a checksum
    bare: list[range] = dataclasses.field(default_factory=list)  # and those that have none
    opaque: bool = False  # it has another filter, so its chunks are copied unchecked


Items = dict[int, Item]  # by address, the root first


def attempt(work: Callable[..., Any], *args: Any) -> Any:
    try:
        return work(*args)
    except Exception:
        return None


def apart(work: Callable[..., Any], *args: Any, seconds: int = 120) -> Any:
    """Work in a process of its own, since libhdf5 can crash or hang on a damaged file."""
    source, sink = os.pipe()
    if (child := os.fork()) == 0:
        try:
            resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
            resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
            with os.fdopen(sink, "wb") as out:
                pickle.dump(attempt(work, *args), out)
        finally:
            os._exit(0)
    os.close(sink)
    with os.fdopen(source, "rb") as data:
        result = attempt(pickle.loads, data.read())
    os.waitpid(child, 0)
    return result


def address(obj: Any) -> int:
    return h5py.h5g.get_objinfo(obj.id).objno[0]


def plain(value: Any, f: h5py.File) -> Any:
    """A value that can be compared, with references as ("to", address)."""
    if isinstance(value, h5py.Reference):
        return ("to", attempt(lambda: address(f[value])))
    if isinstance(value, np.void) and value.dtype.names:
        return tuple(plain(field, f) for field in value)
    if isinstance(value, np.ndarray) and (value.dtype.hasobject or value.dtype.names):
        return tuple(plain(item, f) for item in value.flat)
    if isinstance(value, np.ndarray | np.generic):
        return value.tobytes() if value.dtype.char not in "gG" else repr(value.tolist())
    return repr(value)


def columns(array: np.ndarray, shape: tuple[int, ...], f: h5py.File) -> list[np.ndarray]:
    """The fields of the values, each as an array of that shape whose items can be compared."""
    if array.dtype.names:
        return [column for name in array.dtype.names for column in columns(array[name], shape, f)]
    rows = np.ascontiguousarray(array).reshape(int(np.prod(shape)), -1)
    if not array.dtype.hasobject and array.dtype.char not in "gG":
        return [rows.view(f"S{rows.shape[1] * rows.itemsize}").reshape(shape)]
    column = np.empty(len(rows), object)
    for i, row in enumerate(rows):
        column[i] = plain(row, f)
    return [column.reshape(shape)]


def read_values(d: h5py.Dataset, item: Item) -> None:
    if not d.shape and d.shape != () or not 0 < d.size <= LARGEST or d.is_virtual or d.external:
        return
    array = attempt(lambda: d[...])
    if array is None and d.chunks:
        array, item.readable = np.zeros(d.shape, d.dtype), np.zeros(d.shape, bool)
        for part in d.iter_chunks():
            with contextlib.suppress(Exception):
                array[part] = d[part]
                item.readable[part] = True
    item.values = columns(array, d.shape, d.file)
    if not d.dtype.hasobject:
        item.fill = attempt(lambda: columns(np.array(d.fillvalue, d.dtype.base), (), d.file))


def find_storage(d: h5py.Dataset, item: Item) -> None:
    if d.chunks:
        plist = d.id.get_create_plist()
        filters = [plist.get_filter(i)[0] for i in range(plist.get_nfilters())]
        checks, item.opaque = sum(1 << i for i, code in enumerate(filters) if code in CHECKED), not DECODED.issuperset(filters)

        def note(c: Any) -> None:  # a chunk can have skipped its filters
            (item.checked if checks & ~c.filter_mask else item.bare).append(range(c.byte_offset, c.byte_offset + c.size))

        d.id.chunk_iter(note)
    elif start := d.id.get_offset():
        item.bare.append(range(start, start + d.id.get_storage_size()))


def describe(name: Path, like: Items | None = None) -> Items:
    """All that h5py can read. In a damaged file it also tries the names that the sound one has."""
    items: Items = {}
    with h5py.File(name) as f:
        queue = collections.deque([("/", f["/"])])
        while queue:
            path, obj = queue.popleft()
            if (at := address(obj)) in items:
                continue
            names = attempt(list, obj.attrs) or []
            item = items[at] = Item(path, {}, {a: attempt(lambda a=a, obj=obj: plain(obj.attrs[a], f)) for a in names})
            if isinstance(obj, h5py.Dataset):
                attempt(read_values, obj, item)
                attempt(find_storage, obj, item)
            elif isinstance(obj, h5py.Group):
                for member in attempt(list, obj) or (like[at].members if like and at in like else []):
                    with contextlib.suppress(Exception):
                        if isinstance(obj.get(member, getlink=True), h5py.HardLink):
                            child = obj[member]
                            item.members[member] = address(child)
                            queue.append((f"{path.rstrip('/')}/{member}", child))
    return items


def superblock(data: bytearray) -> tuple[int, int, int, int]:
    """Its position, version and size, and the size of addresses."""
    base = next(at for at in (0, *(512 << i for i in range(30))) if data[at : at + 8] == SIGNATURE)
    if (version := data[base + 8]) >= 2:
        return base, version, 16 + 4 * data[base + 9], data[base + 9]
    return base, version, 48 + 4 * version + 5 * data[base + 13] + data[base + 14], data[base + 13]


def lookup3(data: bytes) -> int:
    """HDF5's checksum of metadata."""
    state = [(0xDEADBEEF + len(data)) % 2**32] * 3

    def turned(i: int, by: int) -> int:
        return (state[i] << by | state[i] >> 32 - by) % 2**32

    for at in range(0, len(data), 12):
        state[:] = [(s + int.from_bytes(data[at + 4 * i : at + 4 * i + 4], "little")) % 2**32 for i, s in enumerate(state)]
        for step, by in enumerate((4, 6, 8, 16, 19, 4) if at + 12 < len(data) else ()):
            a, b, c = step % 3, (step + 1) % 3, (step + 2) % 3
            state[a] = (state[a] - state[c]) % 2**32 ^ turned(c, by)
            state[c] = (state[c] + state[b]) % 2**32
    for step, by in enumerate((14, 11, 25, 16, 4, 14, 24)):
        a, b = (step + 2) % 3, (step + 1) % 3
        state[a] = ((state[a] ^ state[b]) - turned(b, by)) % 2**32
    return state[2]


def wipe(data: bytearray, start: int, size: int) -> range:
    where = range(start, min(start + size, len(data)))
    data[where.start : where.stop] = bytes(len(where))
    return where


def wipe_one(data: bytearray, rng: random.Random, signatures: bytes) -> range | None:
    """Zero the start of one structure, which is shorter than any of them."""
    found = [m.start() for m in re.finditer(signatures, data)]
    return wipe(data, rng.choice(found), 12) if found else None


def damage(kind: str, data: bytearray, truth: Items, rng: random.Random) -> range | None:
    """Change the data and say where, or give None if the file has nothing of the kind."""
    base, version, size, width = superblock(data)
    match kind:
        case "none":
            return range(0)
        case "cut short":
            del data[int(len(data) * rng.uniform(0.3, 1)) :]
            return range(0)
        case "superblock":
            return wipe(data, base, size)
        case "dead writer":  # the end of the file is an earlier one, and the flags say that it is open
            at = base + (12 if version >= 2 else 24 + 4 * version) + 2 * width
            data[at : at + width] = rng.randrange(base + size, len(data)).to_bytes(width, "little")
            data[base + (11 if version >= 2 else 20)] = 1
            if version >= 2:
                data[base + size - 4 : base + size] = lookup3(bytes(data[base : base + size - 4])).to_bytes(4, "little")
            return range(0)
        case "chunk":
            chunks = [c for item in truth.values() for c in item.checked]
            for c in rng.sample(chunks, (len(chunks) + 9) // 10):
                at = rng.choice(c[len(c) // 2 :])
                data[at] ^= rng.randrange(1, 255)
            return range(0) if chunks else None
        case "chunk index":
            return wipe_one(data, rng, rb"TREE\x01|(?:FAHD|FADB|EAHD|EAIB|EASB|EADB)\x00|BT(?:HD|IN|LF)\x00[\x0a\x0b]")
        case "heap":
            return wipe_one(data, rng, rb"GCOL\x01|(?:FRHP|FHDB|FHIB|HEAP)\x00|BT(?:HD|IN|LF)\x00[\x08\x09]")
        case "group header":
            groups = [at for at, item in truth.items() if item.members]
            return wipe(data, base + rng.choice(groups), 12) if groups else None
        case "group index":
            return wipe_one(data, rng, rb"TREE\x00|SNOD\x01|BT(?:HD|IN|LF)\x00\x05")
    return wipe(data, rng.randrange(0, len(data), SECTOR), SECTOR)


KINDS = ["none", "cut short", "superblock", "dead writer", "chunk", "chunk index", "heap", "group header", "group index", "any sector"]


def origins(saved: Items, truth: Items, notices: str) -> dict[int, int | None]:
    """The address in the sound file of each object. None is for the remains of one that was deleted."""
    origin: dict[int, int | None] = {next(iter(saved)): next(iter(truth))}
    for at, item in saved.items():
        for name, member in item.members.items():
            if f": {saved[member].path} takes its place" in notices:  # of a dimension that is lost
                assert re.fullmatch(r"dim_[\d_]+", name), f"{name} is no stand-in"
                origin[member] = None
            elif item.path == "/lost+found":
                hint, _, place = name.rpartition("@")
                origin[member] = int(place, 16) if int(place, 16) in truth else None
                names = {n for parent in truth.values() for n, to in parent.members.items() if to == origin[member]}
                assert not hint or not names or hint.endswith(".chunks") or hint in names, f"{name} was called {names}"
            elif (parent := origin[at]) is None or (item.path, name) == ("/", "lost+found"):
                origin.setdefault(member, None)
            else:
                assert name in truth[parent].members, f"{item.path} never had the member {name!r}"
                assert origin.setdefault(member, truth[parent].members[name]) == truth[parent].members[name], f"{name} is another object"
    return origin


def translated(value: Any, origin: dict[int, int | None]) -> Any:
    if isinstance(value, tuple):
        return ("to", origin.get(value[1])) if value[:1] == ("to",) else tuple(translated(v, origin) for v in value)
    return value


def same(got: list[np.ndarray], want: list[np.ndarray], origin: dict[int, int | None] | None = None) -> np.ndarray:
    equal = np.ones(got[0].shape, bool)
    for a, b in zip(got, want, strict=True):
        if a.dtype == object and origin:
            equal &= np.array([translated(x, origin) == y for x, y in zip(a.flat, b.flat, strict=True)]).reshape(a.shape)
        else:
            equal &= a == b
    return equal


def listed(notices: str, saved: Items) -> dict[int, list[tuple[str, Any]]]:
    """What the notices say is lost, and where, by object."""
    losses = collections.defaultdict(list)
    for path, what, where in re.findall(r"^tbx: rescue damaged.h5:(/.*?): left out: (.*?)(?: \[([\d:, ]*)\])?: ", notices, re.M):
        at: int | None = next(iter(saved))
        for name in filter(None, path.split("/")):
            at = saved[at].members.get(name) if at in saved else None
        losses[at].append((what, tuple(slice(*map(int, axis.split(":"))) for axis in where.split(", ") if axis)))
    return losses


def judge(saved: Items, notices: str, truth: Items, damaged: Items, zeroed: range) -> collections.Counter[str]:
    counts: collections.Counter[str] = collections.Counter()
    origin, losses, good = origins(saved, truth, notices), listed(notices, saved), {}
    for at, item in saved.items():
        if (source := origin[at]) is None:
            counts["deleted"] += item.values is not None
            continue
        want, seen, lost = truth[source], damaged.get(source), losses[at]
        for name, value in item.attrs.items():
            if want.attrs.get(name, 0) is None or translated(value, origin) == want.attrs.get(name, 0):
                continue
            if notices and name in SCALE_LISTS + NUMBERS or (f'references in attribute "{name}"', ()) in lost:
                continue
            # Zeros where no checksum is: h5py takes them for values too, if it gets there.
            assert zeroed and (not seen or seen.attrs.get(name) in (value, None)), f"{item.path}: attribute {name} is wrong"
            counts["zeroed"] += 1
        assert lost or ".chunks@" in item.path or want.attrs.keys() - SCALE_LISTS <= item.attrs.keys(), f"{item.path} lacks attributes"
        assert notices or want.members.keys() == item.members.keys(), f"{item.path} lacks members"
        if want.values is None or not np.all(want.readable):
            continue
        hit = any(c.start < zeroed.stop and zeroed.start < c.stop for c in want.bare)
        assert item.values is not None and (np.all(item.readable) or hit and want.opaque), f"h5py cannot read {item.path}"
        equal = same(item.values, want.values, origin)
        gone = np.logical_not(np.broadcast_to(item.readable, equal.shape), out=np.empty(equal.shape, bool))
        for what, where in lost:
            if what.endswith(("values", "references")):
                gone[where] = True
            if what == "values" and item.fill:
                assert same(item.values, item.fill)[where].all(), f"{item.path}{where} is not the fill value"
        if wrong := int((~equal & ~gone).sum()):
            agreed = seen and seen.values and same(seen.values, item.values)[~equal & ~gone].all()
            assert zeroed and (hit or agreed), f"{item.path}: {wrong} values are wrong"
            counts["zeroed"] += wrong
        good[source] = good.get(source, False) | equal & ~gone
    counts["saved"] = sum(int(mask.sum()) for mask in good.values())
    return counts


def trial(tbx: str, folder: Path, data: bytearray, truth: Items, zeroed: range, sound: bool, patience: int) -> collections.Counter[str]:
    source, target = folder / "damaged.h5", folder / "saved.h5"
    source.write_bytes(data)
    target.unlink(missing_ok=True)
    done = subprocess.run([tbx, "rescue", source.name, target.name], cwd=folder, capture_output=True, timeout=60)
    notices = done.stderr.decode(errors="replace")
    assert done.returncode == (2 if notices else 0) and "goroutine " not in notices, f"status {done.returncode}: {notices:.300}"
    assert not (sound and notices), f"losses in a sound file: {notices:.300}"
    assert source.read_bytes() == data, "the source was changed"
    damaged = truth if sound else apart(describe, source, truth, seconds=patience) or {}
    if target.exists():
        saved = apart(describe, target)
        assert saved, "h5py cannot open the result"
        counts = judge(saved, notices, truth, damaged, zeroed)
    else:
        assert "no object can be found" in notices, notices
        counts = collections.Counter()
    for at, want in truth.items():
        if want.values is not None and np.all(want.readable):
            counts["values"] += want.values[0].size
            if (seen := damaged.get(at)) and seen.values and seen.values[0].shape == want.values[0].shape:
                counts["h5py"] += int(attempt(lambda seen=seen, want=want: (same(seen.values, want.values) & seen.readable).sum()) or 0)
    return counts


def check_file(tbx: str, name: Path, seeds: int) -> list[tuple[str, collections.Counter[str] | str]]:
    """The counts of each trial, or what is wrong with it."""
    results: list[tuple[str, collections.Counter[str] | str]] = []
    start = os.times().children_user
    truth = apart(describe, name)
    patience = 1 + int(5 * (os.times().children_user - start) + 0.5)  # seconds of CPU, after which h5py counts as hanging
    with tempfile.TemporaryDirectory() as folder:
        for kind in KINDS if truth else []:
            for seed in range(1 if kind in ("none", "superblock") else seeds):
                data = bytearray(name.read_bytes())
                if (zeroed := damage(kind, data, truth, random.Random(f"{name.name} {kind} {seed}"))) is None:
                    continue
                excused = zeroed if kind == "any sector" else range(0)
                try:
                    results.append((kind, trial(tbx, Path(folder), data, truth, excused, kind == "none", patience)))
                except Exception as failure:
                    results.append((kind, f"{name}, {kind}, seed {seed}, {zeroed}: {failure!r:.400}"))
    return results


def main(tbx: str, folder: str, seeds: str, every: str, word: str = "") -> None:
    names = [p for p in sorted(Path(folder).rglob("*")) if p.is_file() and word in str(p) and h5py.is_hdf5(p)][:: int(every)]
    trials, failures = collections.defaultdict(list), []
    with concurrent.futures.ProcessPoolExecutor() as pool:
        for results in pool.map(check_file, [tbx] * len(names), names, [int(seeds)] * len(names)):
            for kind, result in results:
                if isinstance(result, str):
                    failures.append(result)
                    print(result, flush=True)
                else:
                    trials[kind].append(result)
    print(f"{len(names)} files\n| Damage | Trials | h5py reads | Rescued | Zeros taken for values | Deleted datasets found |")
    for kind in KINDS:
        counted = [c for c in trials[kind] if c["values"]]
        h5py_share, share = (sum(c[key] / c["values"] for c in counted) / max(len(counted), 1) for key in ("h5py", "saved"))
        zeroed, deleted = (sum(c[key] for c in trials[kind]) for key in ("zeroed", "deleted"))
        print(f"| {kind} | {len(trials[kind])} | {h5py_share:.1%} | {share:.1%} | {zeroed} | {deleted} |")
        if share < h5py_share - 0.02:
            failures.append(f"{kind}: h5py reads more")
    assert trials["none"] and not failures, f"{len(failures)} trials failed, the first with {failures[:1]}"


if __name__ == "__main__":
    main(*sys.argv[1:])
