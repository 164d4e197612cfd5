"""On seeded good and bad files, tbx check faults the same attributes as h5RDMtoolbox's Convention.validate.

Left out are alternatives, which it ignores there, and $url, for which it makes a request.
"""

import json
import os
import pathlib
import random
import subprocess
import sys

tbx, scratch, rounds = sys.argv[1:]
os.environ["XDG_DATA_HOME"] = os.environ["XDG_CACHE_HOME"] = scratch  # it keeps the modules that it generates

import h5py  # noqa: E402
import h5rdmtoolbox as h5tbx  # noqa: E402

ORCID = "0000-0002-1825-0097"
TYPES = {
    "$kinds": ["experimental", "numerical"],
    "$person": {"orcid": "$orcid=None", "name": "str", "kind": "kinds=None", "age": "int=None"},
}
# For each validator, values that are meant to be good and bad. h5RDMtoolbox decides which they are.
VALUES = {
    "$str": (["", "text", "größe"], [3, 2.5]),
    "$int": ([3, "3", 3.0, -7], [3.5, "x", "", "3.5"]),
    "$float": ([2.5, 3, "0.5", "1e3"], ["x", ""]),
    "$bool": ([True, "yes", "False", 0, 1], [2, "maybe"]),
    "$units": (["m/s", "", "Pa", "kg/m**3", "degC", "1/s", "%", "millimeter"], ["bananas", "3 m", "m/", 3.5]),
    "$quantity": (["3.4 m/s", "2 bar", "m", 2.5], ["3 bananas", "fast"]),
    "$dateFormat": (
        ["2024-05-16", "2024-05-16T14:10:48.5", "2024-05-16 14:10", "16 May 2024", "03/04/2024", "16.05.2024", "2024", "20240516T141048Z"],
        ["2024-13-45", "yesterday", "", "2024-02-30", 5],
    ),
    "$orcid": ([ORCID, f"https://orcid.org/{ORCID}", "0000-0002-1694-233X"], ["0000-0002-1825-0098", "me", 7]),
    "$identifier": ([f"https://orcid.org/{ORCID}"], [ORCID, "https://orcid.org/0000-0002-1825-0098"]),
    "$version": (["1.2.0", "0.1.0-rc.1+b7"], ["v1.2.0", "1.2", "01.2.0"]),
    r"$regex(^[A-Z].*(?<!\s)$)": (["Good", "Größe"], ["bad", "Bad ", ""]),
    "$regex([a-z]+_[0-9])": (["run_1", "run_12 and more"], ["1 run_1"]),
    "$kinds": (["numerical"], ["Numerical", "other", 1]),
    "$person": (
        [json.dumps(p) for p in [{"name": "A"}, {"name": "A", "orcid": ORCID, "kind": "numerical", "age": "3", "more": 1}]],
        [json.dumps(p) for p in [{}, {"name": 3}, {"name": "A", "orcid": "x"}, {"name": "A", "kind": "x"}, {"name": "A", "age": 1.5}]]
        + ["A"],
    ),
    "List[str]": ([["a", "b"]], [[1, 2]]),
    "List[int]": ([[1, 2], ["1", "2"]], [[1.5, 2], ["a", "b"]]),
}
rng = random.Random(1)
rules = {
    f"{prefix}{i}": {
        "target_method": method,
        "validator": validator,
        "description": "An attribute.",
        "default_value": rng.choice(["$EMPTY", "$NONE"]),
    }
    for prefix, method in [("f", "__init__"), ("g", "create_group"), ("d", "create_dataset")]
    for i, validator in enumerate(VALUES)
}
folder = pathlib.Path(scratch, "files")
folder.mkdir()
source = pathlib.Path(scratch, "lab.yaml")
head = {"__name__": "generated", "__contact__": f"https://orcid.org/{ORCID}"}
source.write_text("".join(f"{key}: {json.dumps(value)}\n" for key, value in {**head, **TYPES, **rules}.items()))


def write(name, faults, change=None):
    with h5py.File(folder / name, "w") as f:
        # It asks the root for what groups must have, though never when it creates a file. So the root has that.
        for obj, prefixes in [(f, "fg"), (f.create_group("g"), "g"), (f.create_dataset("g/d", data=[1, 2]), "d")]:
            for attr, rule in rules.items():
                good, bad = VALUES[rule["validator"]]
                may_lack = rule["default_value"] == "$NONE" or (rng.random() < faults and attr[0] == prefixes[0])
                if attr[0] in prefixes and not (may_lack and rng.random() < 0.7):
                    obj.attrs[attr] = rng.choice(bad if bad and rng.random() < faults else good)
        f.create_dataset("labels", data=[b"ab"], dtype="S2")
        f["g/d"].attrs.update(change or {})
    return str(folder / name)


def faulted(path):
    return {(p["name"], p["attr_name"]) if isinstance(p, dict) else (p.object_name, p.attribute_name) for p in convention.validate(path)}


convention = h5tbx.convention.from_yaml(source, overwrite=True)
h5tbx.use(convention)
theirs = {}
for i, (good, bad) in enumerate(VALUES.values()):
    for value in good + bad:
        path = write(f"one-{len(theirs):03}.h5", 0, {f"d{i}": value})
        try:
            theirs[path] = faulted(path)
        except Exception:  # its way of refusing some values, which would hide the other faults of a file
            theirs[path] = {("/g/d", f"d{i}")}
            bad.remove(value)
for i in range(int(rounds)):
    path = write(f"many-{i:03}.h5", rng.choice([0, 0.02, 0.4]))
    theirs[path] = faulted(path)

result = subprocess.run([tbx, "check", folder, "--convention", source, "--format", "json"], capture_output=True, text=True)
assert result.returncode == 1, result
files, differences = json.loads(result.stdout)["files"], set()
for file in files:
    ours = {(x["path"], x["rule"].split(":")[1]) for x in file["findings"]}
    assert (file["status"] == "passed") == (not ours)
    with h5py.File(file["file"]) as f:
        for path, name in ours ^ theirs[file["file"]]:
            differences.add((rules[name]["validator"], repr(f[path].attrs.get(name)), "we" if (path, name) in ours else "they"))
assert not differences, "\n".join(f"{who} alone fault {value} as {validator}" for validator, value, who in sorted(differences))
good = sum(not faults for faults in theirs.values())
assert len(files) == len(theirs) and 0 < good < len(files)
print(f"{len(files)} files, {good} good, {sum(map(len, theirs.values()))} findings")
