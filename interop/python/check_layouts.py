"""h5RDMtoolbox judges layouts: the verdict, and the count and flags of every search.

Each generated file is checked against one fixed layout and a random one of its own.
They keep clear of h5RDMtoolbox's bugs: several operators on one key, searches that
are not recursive, and $exists: false.
"""

import collections
import itertools
import json
import logging
import pathlib
import random
import sys

import h5py
import h5rdmtoolbox as h5tbx
import numpy as np
from h5rdmtoolbox.database import hdfdb
from h5rdmtoolbox.layout import Layout

FILES = 40
ALTERNATIVE_CALLED = 4

FLOW = [
    {"kind": "dataset", "find": {}, "each": [{"find": {"units": {"$exists": True}}, "n": 1}]},
    {
        "kind": "dataset",
        "find": {"$name": {"$regex": "pressure"}, "$shape": [21], "units": "Pa"},
        "n": 1,
        "alternatives": [{"kind": "dataset", "find": {"$name": "/flow/p"}}],
        "each": [{"find": {"$name": "/time"}, "rebase": True, "n": 1}],
    },
    {
        "kind": "group",
        "find": {"$name": {"$regex": "probe_[0-9]+$"}},
        "n": {"$gte": 2},
        "each": [{"kind": "dataset", "find": {"gain": {"$gt": 0}}, "n": 1}],
    },
    {"find": {"$basename": "scratch"}, "n": 0},
]

FAULTS = ["no units", "hPa", "short", "no time", "one probe", "no gain", "scratch", "twice"]

FILTERS = [
    {},
    {"units": "Pa"},
    {"units": "K"},
    {"units": {"$in": ["s", "V"]}},
    {"units": {"$exists": True}},
    {"gain": {"$gte": 3}},
    {"gain": {"$lt": 3}, "units": "V"},
    {"$basename": "signal"},
    {"$name": {"$regex": "probe"}},
    {"$name": "/flow"},
    {"$shape": [21]},
    {"$ndim": 1},
]

# No object matches two of these. h5RDMtoolbox would count it twice, and we once.
ALTERNATIVES = [{"units": "s"}, {"units": "V"}, {"units": "T"}]


def write_file(name, rng, fault):
    with h5py.File(name, "w") as f:

        def add(path, size, **attrs):
            f.create_dataset(path, data=np.zeros(size)).attrs.update(attrs)

        if fault != "no time":
            add("time", 21, units="s")
        if not fault and rng.random() < 0.4:
            add("flow/p", 21, units="bar")
        else:
            size = 20 if fault == "short" else 21
            add("flow/pressure", size, units="hPa" if fault == "hPa" else "Pa")
        for i in range(1 if fault == "one probe" else rng.randint(2, 4)):
            gain = 0 if fault == "no gain" and i == 1 else rng.randint(1, 5)
            add(f"probe_{i}/signal", (2, 3), units="V", gain=gain)
        if fault == "no units":
            add("flow/extra", 2)
        if fault == "scratch":
            f.create_group("flow/scratch")
        if fault == "twice":
            add("pressure_2", 21, units="Pa")


def random_spec(rng, depth):
    spec = {"find": rng.choice(FILTERS)}
    if rng.random() < 0.5:
        spec["kind"] = rng.choice(["dataset", "group"])
    if rng.random() < 0.7:
        bound = {rng.choice(["$eq", "$gt", "$gte", "$lte"]): rng.randint(0, 3)}
        spec["n"] = rng.choice([0, 1, bound, {"$lt": rng.randint(1, 9)}])
        if rng.random() < 0.3:
            spec["alternatives"] = [{"find": f} for f in rng.sample(ALTERNATIVES, 2)]
    if depth and rng.random() < 0.25:
        spec["rebase"] = True
    if depth < 2 and rng.random() < 0.5:
        spec["each"] = [random_spec(rng, depth + 1)]
    return spec


def write_layout(name, specs):
    numbers = itertools.count()

    def identify(specs):
        for spec in specs:
            spec["id"] = f"s{next(numbers)}"
            identify(spec.get("each", []))

    identify(specs)
    name.write_text(json.dumps({"specs": specs}))


def make(folder):
    write_layout(folder / "flow.json", FLOW)
    for seed in range(FILES):
        rng = random.Random(seed)
        fault = FAULTS[seed // 2 % len(FAULTS)] if seed % 2 else None
        name = f"{'bad' if fault else 'good'}-{seed}.h5"
        write_file(folder / name, rng, fault)
        write_layout(folder / f"{name}.json", [random_spec(rng, 0) for _ in range(2)])


def search_arguments(search):
    flt = {k: tuple(v) if k == "$shape" else v for k, v in search["find"].items()}
    return {"flt": flt, "objfilter": search.get("kind")}


def find(target, flt, objfilter):
    return hdfdb.ObjDB(target).find(flt, objfilter)


def add_specs(parent, specs):
    """Yields each specification with the id that we know it by."""
    for spec in specs:
        added = parent.add(
            find,
            n={"$eq": 0} if spec.get("n") == 0 else spec.get("n"),
            rebase=spec.get("rebase", False),
            description=spec["id"],
            **search_arguments(spec),
        )
        for alternative in spec.get("alternatives", []):
            added.add_alternative(find, n=None, **search_arguments(alternative))
        yield spec["id"], added
        yield from add_specs(added, spec.get("each", []))


def judge(folder):
    logging.getLogger("h5rdmtoolbox").setLevel(logging.CRITICAL)
    verdicts = json.loads((folder / "verdicts.json").read_text())
    assert len(verdicts) == 2 * FILES
    flags = collections.Counter()
    for ours in verdicts:
        text = pathlib.Path(ours["Layout"]).read_text()
        layout = Layout()
        specs = dict(add_specs(layout, json.loads(text)["specs"]))
        with h5tbx.File(ours["File"], "r") as f:
            valid = layout.validate(f).is_valid()
        # It repeats a search that it reaches twice, and its count check erases one flag.
        theirs = {(name, r.target_name, r.n_res, r.validation_flag) for name, spec in specs.items() for r in spec.results}
        runs = {(r["ID"], r["Target"], r["Found"], r["Flags"] & ~ALTERNATIVE_CALLED) for r in ours["Runs"]}
        assert runs == theirs, (ours["File"], text, runs - theirs, theirs - runs)
        assert ours["Valid"] == valid, (ours["File"], text)
        if ours["Layout"].endswith("flow.json"):
            assert valid == pathlib.Path(ours["File"]).name.startswith("good"), ours["File"]
        flags.update(r["Flags"] for r in ours["Runs"])
    assert set(flags) == {1, 5, 10, 14, 17}, flags
    print(f"{len(verdicts)} verdicts and {flags.total()} searches agree")


if __name__ == "__main__":
    {"make": make, "judge": judge}[sys.argv[1]](pathlib.Path(sys.argv[2]))
