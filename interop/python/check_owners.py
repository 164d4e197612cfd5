"""Usage: check_owners.py OWNER TBX APPLY FOLDER SEEDS

Makes random edits, by library and by command, to a file that its owner made. After each, the owner opens the
file, finds the change and all else as it was, and extends it. An edit can be refused, and then changes nothing.
"""

import collections
import json
import os
import random
import subprocess
import sys
import warnings
from pathlib import Path

import h5py
from owners import OWNERS, join, spelled

kind, tbx, apply, folder, seeds = sys.argv[1:]
owner = OWNERS[kind]
warnings.simplefilter("ignore")
os.chdir(folder)
Path("probes.csv").write_text("depth,salt,site\n1,35.1,a\n2,35.4,b\n")
Path("visits.csv").write_text("day,guests\n2024-03-01,1\n2024-03-02,2\n2024-03-03,4\n")  # as long as a dimension


def objects(name):
    """The groups and datasets that a user would edit: not the books that the owner keeps."""
    found = {}
    with h5py.File(name) as f:
        f.visititems(
            lambda path, o: found.__setitem__("/" + path, (getattr(o, "shape", None), getattr(o, "maxshape", None), list(o.attrs)))
        )
        found["/"] = (None, None, list(f.attrs))
    return {
        path: about for path, about in sorted(found.items()) if not path.startswith(("/specifications", "/frame/")) and "/_i_" not in path
    }


def below(path, top):
    return path == top or path.startswith(top.rstrip("/") + "/")


class Round:
    """Each edit returns the refusal, if there was one, and changes self.want to what the owner should find."""

    def __init__(self, name, other, rng, step):
        self.name, self.other, self.rng, self.step = name, other, rng, step
        self.all, self.before = objects(name), owner.view(name)
        self.want = {path: dict(about) for path, about in self.before.items()}
        self.groups = [path for path, about in self.all.items() if about[0] is None]
        self.datasets = [path for path in self.all if path not in self.groups]
        self.fresh = join(rng.choice(self.groups if kind != "nwb" else ["/analysis", "/acquisition", "/scratch"]), f"new{step}")
        self.said = None

    def library(self, **operation):
        self.said = operation
        done = subprocess.run([apply, self.name], input=json.dumps([operation | {"MayRefuse": True}]), capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def command(self, *words):
        self.said = words
        done = subprocess.run([tbx, *words], capture_output=True, text=True)
        assert done.returncode in (0, 2) and "panic" not in done.stderr, done.stderr
        return done.stderr if done.returncode else ""

    def any_object(self):
        return self.rng.choice([p for p in self.all if p != "/"])

    def free(self, path, *keys):
        for key in keys:
            self.want.get(path, {}).pop(key, None)

    def attribute(self):
        path = self.rng.choice(list(self.all))
        known = ["units", "gain", "title", "level", "serial", "TITLE", "rate", "conversion", "unit", "description", "resolution"]
        if kind == "netcdf":
            known += ["_FillValue", "valid_max", "_Netcdf4Dimid", "NAME"]
        name = self.rng.choice([n for n in known if n in self.all[path][2]] * 3 + ["note", *(known[-4:-2] if kind == "netcdf" else [])])
        self.free(path, f"@{name}", *(["values"] if name == "_FillValue" else []))
        if kind == "nwb" and name == "unit":
            self.free(path.removesuffix("data"), "@unit")
        return path, name

    def edit_set_by_library(self):
        path, name = self.attribute()
        value = self.rng.choice(
            [2, 0.1, "kelvin", "°C", True, [1.5, 2.5], ["a", "b"], [[1.5], [2.5]]] if name != "TITLE" else ["kelvin", "°C"]
        )
        return self.library(Op="setattr", Path=path, Name=name, Value=value)

    def edit_set_by_command(self):
        path, name = self.attribute()
        word = self.rng.choice(["2", "0.1", "NaN", "kelvin", "true", "100000", "[1, 2]"] if name != "TITLE" else ["2", "kelvin"])
        flags = self.rng.choice([[], [], ["--type", "int16"], ["--type", "char"]] if name != "TITLE" else [[]])
        return self.command("attr", "set", self.name, path, f"{name}={word}", *flags)

    def edit_remove_attribute(self):
        path, name = self.attribute()
        return self.command("attr", "rm", self.name, path, name)

    def edit_group(self):
        return self.library(Op="group", Path=self.fresh + self.rng.choice(["", "/inner"]))

    def edit_import(self):
        if kind == "netcdf" and self.step % 2:
            self.want["/day"] = {"dims": None, "@units": spelled("seconds since 1970-01-01")}
            return self.command("import", "visits.csv", self.name)
        if kind == "pytables":
            self.want[self.fresh + "/site"] = {"values": repr([b"a", b"b"])}
        return self.command("import", "probes.csv", self.name, "--group", self.fresh)

    def edit_dataset(self):
        scales = [p for p in self.datasets if "CLASS" in self.all[p][2] and len(self.all[p][0]) == 1] if kind == "netcdf" else []
        scales = [self.rng.choice([*scales, ""]) for _ in range(self.rng.randint(1, 3))]
        shape = [self.all[s][0][0] if s else 3 for s in scales]
        return self.library(Op="dataset", Path=self.fresh, Shape=shape, Scales=scales)

    def edit_delete(self):
        path = self.any_object()
        self.want = {p: about for p, about in self.want.items() if not below(p, path)}
        refusal = self.library(Op="delete", Path=path)
        assert refusal or path not in owner.view(self.name), "it is still there"
        return refusal

    def edit_move(self):
        path = self.any_object()
        moved = {self.fresh + p[len(path) :]: self.want.pop(p) for p in list(self.want) if below(p, path)}
        self.want |= moved if kind != "nwb" else {}
        for about in self.want.values():
            about.pop("frame", None)
            if "CLASS" in self.all[path][2]:  # a dimension has the name of its scale
                about.pop("dims", None)
        return self.library(Op="move", Path=path, To=self.fresh)

    def copied(self, view, path):
        if kind != "nwb":
            self.want |= {
                self.fresh + p[len(path) :]: {k: v for k, v in about.items() if k != "frame"} for p, about in view.items() if below(p, path)
            }
        if "CLASS" in objects(self.other if view is not self.before else self.name)[path][2]:
            self.free(self.fresh, "dims")

    def edit_copy(self):
        path = self.any_object()
        self.copied(self.before, path)
        return self.library(Op="copy", Path=path, To=self.fresh)

    def edit_copy_from_another_file(self):
        path = self.rng.choice([p for p in objects(self.other) if p != "/"])
        self.copied(owner.view(self.other), path)
        return self.library(Op="copy", File=self.other, Path=path, To=self.fresh)

    def edit_save_array(self):
        path = self.rng.choice(
            [p for p, about in objects(self.other).items() if about[0] and p.split("/")[-1].startswith(("v", "log", "data"))] or [None]
        )
        return self.library(Op="savearray", File=self.other, Path=path, To=self.fresh) if path else "nothing to save"

    def edit_link(self):
        target = self.rng.choice([self.any_object(), self.any_object(), "/nowhere"])
        if self.rng.random() < 0.5 or target not in self.datasets or kind != "netcdf":
            return self.library(Op="softlink", Path=self.fresh, To=target)
        return self.library(Op="hardlink", Path=target, To=self.fresh)

    def edit_scale(self):
        path, scale = self.rng.choice(self.datasets), self.rng.choice(self.datasets)
        self.free(path, "dims")
        if kind != "netcdf" or not self.all[path][0]:
            return "it has no scales"
        axis = self.rng.randrange(len(self.all[path][0]))
        with h5py.File(self.name) as f:
            attached = [s.name for s in f[path].dims[axis].values()]
            suits = [p for p in self.datasets if f[p].is_scale and f[p].maxshape == f[path].maxshape[axis : axis + 1]]
            for p in self.datasets:  # under its other names too
                if f[p] == f[path] or isinstance(f.get(p, getlink=True), h5py.SoftLink):
                    self.free(p, "dims")
        for p in self.want:
            if p not in self.all:
                self.free(p, "dims")
        if attached and self.rng.random() < 0.5:
            return self.library(Op="detach", Path=path, Axis=axis, To=attached[0])
        return self.library(Op="attach", Path=path, Axis=axis, To=self.rng.choice(suits or [scale]))

    def edit_append(self):
        # A table of NWB gains a row only when all its columns do.
        columns = [p for p in self.datasets if "colnames" in self.all[p.rpartition("/")[0] or "/"][2]]
        path = self.rng.choice([p for p in self.datasets if self.all[p][1] == (None,) and p not in columns] or [None])
        if path is None:
            return "nothing can grow"
        with h5py.File(self.name) as f:
            names, rows = f[path].dtype.names, len(f[path])
        for p, about in self.want.items():  # in netCDF all that share the dimension grow
            if p == path or kind == "netcdf" or p not in self.all:
                about.pop("shape", None), about.pop("values", None)
        refusal = self.library(Op="append", Path=path, Value=[dict.fromkeys(names, -5)] if names else [-5])
        with h5py.File(self.name) as f:
            assert len(f[path]) == rows + (not refusal)
        return refusal


EDITS = [name for name in dir(Round) if name.startswith("edit_")]
done, refused = collections.Counter(), collections.Counter()
first = int(os.environ.get("TBX_FIRST_SEED", 0))
for seed in range(first, first + int(seeds)):
    rng, name, other, history = random.Random(seed), f"{seed}{owner.suffix}", f"other{owner.suffix}", []
    owner.make(name, rng)
    owner.make(other, rng)
    try:
        for step in range(5 if kind == "nwb" else 12):
            turn, edit = Round(name, other, rng, step), rng.choice(EDITS)
            try:
                refusal = getattr(turn, edit)()
            finally:
                history.append(turn.said)
            (refused if refusal else done)[edit] += 1
            after = owner.view(name)
            if refusal:
                history.append(refusal)
                assert after == turn.before, "a refused edit has changed the file"
                continue
            for path, about in turn.want.items():
                assert path in after, f"{path} is gone"
                for key, value in about.items():
                    assert after[path].get(key) == value, f"{key} of {path} was {value}, and is {after[path].get(key)}"
            owner.extend(name, step)
        owner.view(name)
    except Exception:
        print(f"seed {seed}:", *history, sep="\n  ", file=sys.stderr)
        raise
    os.remove(name)
    os.remove(other)
print(f"{kind}: {done.total()} edits made and {refused.total()} refused")
assert done.total() > refused.total(), f"most edits were refused: {refused}"
