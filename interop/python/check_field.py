"""tbx find, check and export give on real files what plain h5py code computes."""

import json
import pathlib
import re
import subprocess
import sys
import urllib.parse

import h5py
import numpy as np
import rdflib

command, tbx, folder, scratch = sys.argv[1:]
FILES = sorted(p for p in pathlib.Path(folder).rglob("*") if p.is_file() and h5py.is_hdf5(p))


def run(*args, status=0):
    done = subprocess.run([tbx, *args], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (status, ""), (args, done.returncode, done.stderr)
    return done.stdout


def objects(f):
    """Each group and dataset once, under the first path of a sorted depth-first walk."""
    seen = {}

    def visit(path, obj):
        if seen.setdefault(obj.id, path) != path or isinstance(obj, h5py.Datatype):
            return
        yield path, obj
        for name in sorted(obj, key=str.encode) if isinstance(obj, h5py.Group) else ():
            if isinstance(obj.get(name, getlink=True), h5py.HardLink):
                yield from visit(f"{path.rstrip('/')}/{name}", obj[name])

    return visit("/", f["/"])


def values(obj, name):
    """An attribute's simple values, as a flat list."""
    value = obj.attrs.get(name, [])
    if isinstance(value, h5py.Empty):
        return [""] if value.dtype.kind in "SO" else []
    items = np.ravel(value).tolist()
    return [text(v.split(b"\0")[0]) if isinstance(v, bytes) else v for v in items]


def text(raw):
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252")


def is_dataset(obj):
    return isinstance(obj, h5py.Dataset)


def numbers(obj, name):
    return [v for v in values(obj, name) if isinstance(v, int | float)]


FILTERS = {
    "{}": lambda p, o: True,
    "{units: {$exists: true}}": lambda p, o: "units" in o.attrs,
    "{units: {$exists: false}, $ndim: 2}": lambda p, o: "units" not in o.attrs and is_dataset(o) and o.ndim == 2,
    "{units: m}": lambda p, o: "m" in values(o, "units"),
    "{NX_class: {$in: [NXdata, NXentry]}}": lambda p, o: {"NXdata", "NXentry"} & set(values(o, "NX_class")),
    "{long_name: {$regex: '(?i)time|range$'}}": lambda p, o: any(re.search("(?i)time|range$", v) for v in values(o, "long_name")),
    "{$name: {$regex: '/data\\d*$'}}": lambda p, o: re.search(r"/data\d*$", p),
    "{$shape: [1]}": lambda p, o: is_dataset(o) and o.shape == (1,),
    "{$shape: []}": lambda p, o: is_dataset(o) and o.shape == (),
    "{$dtype: float32, $size: {$gt: 1000}}": lambda p, o: is_dataset(o) and o.dtype.name == "float32" and o.size > 1000,
    "{gain: {$gt: 0.1, $lte: 0.5}}": lambda p, o: any(0.1 < v <= 0.5 for v in numbers(o, "gain")),
    "{$or: [{NROWS: {$gte: 100}}, {MATLAB_class: double}]}": lambda p, o: (
        any(v >= 100 for v in numbers(o, "NROWS")) or "double" in values(o, "MATLAB_class")
    ),
}


def find():
    want = {flt: [] for flt in FILTERS}
    for name in FILES:
        with h5py.File(name) as f:
            for path, obj in objects(f):
                for flt, holds in FILTERS.items():
                    if holds(path, obj):
                        want[flt].append(f"{name}:{path}")
    for flt, hits in want.items():
        assert hits, f"{flt} tests nothing"
        got = run("find", flt, folder).splitlines()
        assert got == hits, (flt, set(got) ^ set(hits))
    print(f"find: {len(FILTERS)} filters, {sum(map(len, want.values()))} hits in {len(FILES)} files")


CONVENTION = """
__name__: field
__contact__: none
title: {target_method: __init__, validator: $str, default_value: $EMPTY, description: A title.}
units: {target_method: create_dataset, validator: '$regex([a-z]+$)', default_value: $EMPTY, description: A word.}
"""
LAYOUT = """
specs:
  - {id: entry, kind: group, find: {NX_class: NXentry}, n: 1}
  - id: signal
    find: {NX_class: NXdata}
    each: [{kind: dataset, find: {units: {$exists: true}}, n: {$gte: 3}}]
"""


def findings(f):
    everything = list(objects(f))
    if "title" not in f.attrs:
        yield "required:title", "/"
    for path, obj in everything:
        if is_dataset(obj) and "units" in obj.attrs and not re.match("[a-z]+$", values(obj, "units")[0]):
            yield "invalid:units", path
        if is_dataset(obj) and "units" not in obj.attrs and obj.dtype.kind != "S":
            yield "required:units", path
        if "NXdata" in values(obj, "NX_class") and sum(is_dataset(o) and "units" in o.attrs for _, o in objects_below(obj)) < 3:
            yield "signal", path
    if sum("NXentry" in values(obj, "NX_class") for _, obj in everything) != 1:
        yield "entry", "/"


def objects_below(group):
    found = []
    group.visititems(lambda name, obj: found.append((name, obj)))
    return found


def check():
    convention, layout = pathlib.Path(scratch, "c.yaml"), pathlib.Path(scratch, "l.yaml")
    convention.write_text(CONVENTION)
    layout.write_text(LAYOUT)
    report = json.loads(run("check", folder, "--convention", convention, "--layout", layout, "--format", "json", status=1))
    assert [entry["file"] for entry in report["files"]] == list(map(str, FILES))
    rules = []
    for entry in report["files"]:
        with h5py.File(entry["file"]) as f:
            want = sorted(findings(f))
        got = sorted((x["rule"], x["path"]) for x in entry["findings"])
        assert got == want, (entry["file"], set(got) ^ set(want))
        assert entry["status"] == ("failed" if want else "passed")
        rules += [rule for rule, _ in want]
    assert len(set(rules)) == 5, set(rules)
    print(f"check: {len(rules)} findings in {len(FILES)} files")


HDF = rdflib.Namespace("http://purl.allotrope.org/ontologies/hdf5/1.8#")
HIDDEN = re.compile("RDF_|@ID$|@TYPE$|DIMENSION_LIST$|REFERENCE_LIST$")


def check_attributes(graph, node, obj):
    exported = {str(graph.value(a, HDF.name)): a for a in graph.objects(node, HDF.attribute)}
    assert set(exported) == {n for n in obj.attrs if not HIDDEN.match(n)}
    for name, attribute in exported.items():
        want = values(obj, name)
        if len(obj.attrs.get_id(name).shape or ()) < 2 and all(isinstance(v, str | int | float) for v in want):
            got = {repr(v.toPython()) for v in graph.objects(attribute, HDF.data)}
            assert got == set(map(repr, want)), (node, name, got, want)
            if len(want) > 1:
                assert [repr(v.toPython()) for v in graph.items(graph.value(attribute, rdflib.RDF.value))] == list(map(repr, want))


def export():
    statements = 0
    for name in FILES:
        graph = rdflib.Graph().parse(data=run("export", name, "--base", "https://example.org/"), format="json-ld")
        statements += len(graph)
        with h5py.File(name) as f:
            nodes = {}
            for path, obj in objects(f):
                node = nodes[path] = rdflib.URIRef("https://example.org/" + urllib.parse.quote(name.name + path))
                assert (node, rdflib.RDF.type, HDF.Dataset if is_dataset(obj) else HDF.Group) in graph, node
                assert path == "/" or (nodes[path.rpartition("/")[0] or "/"], HDF.member, node) in graph
                check_attributes(graph, node, obj)
                if is_dataset(obj):
                    dims = graph.objects(graph.value(node, HDF.dataspace), HDF.dimension)
                    shape = sorted((int(graph.value(d, HDF.dimensionIndex)), int(graph.value(d, HDF.size))) for d in dims)
                    assert shape == list(enumerate(obj.shape or ()))
                    for axis in range(obj.ndim if "DIMENSION_LIST" in obj.attrs else 0):
                        scales = graph.objects(rdflib.URIRef(f"{node}__dataspace_dimension_{axis}"), rdflib.DCTERMS.references)
                        assert {str(graph.value(s, HDF.name)) for s in scales} == {s.name for s in obj.dims[axis].values()}
        typed = {s for kind in (HDF.Dataset, HDF.Group) for s in graph.subjects(rdflib.RDF.type, kind)}
        assert typed == set(nodes.values())
    print(f"export: {statements} statements from {len(FILES)} files")


{"find": find, "check": check, "export": export}[command]()
