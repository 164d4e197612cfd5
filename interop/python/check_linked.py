"""rdflib reads every syntax as one graph, rocrate loads our crates, and what is imported is exported again."""

import json
import random
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import h5rdmtoolbox as h5tbx
import rdflib
from rdflib import RDF
from rdflib.compare import isomorphic
from rocrate.rocrate import ROCrate

part, tbx, scratch, argument = sys.argv[1:]
scratch = Path(scratch)
SYNTAXES = {"jsonld": "json-ld", "framed": "json-ld", "turtle": "turtle", "nquads": "nquads"}
SCHEMA, EX = rdflib.Namespace("https://schema.org/"), "http://example.org/"


def run(*args):
    done = subprocess.run([tbx, *map(str, args)], capture_output=True, check=False)
    assert done.returncode == 0, (args, done.stderr)
    return done.stdout


def exported(name, syntax, *flags):
    data = run("export", name, "--format", syntax, *flags)
    assert data == run("export", name, "--format", syntax, *flags)
    return rdflib.Graph().parse(data=data, format=SYNTAXES.get(syntax, "json-ld")) if syntax != "nquads" else quads(data)


def quads(data):
    dataset = rdflib.Dataset()
    dataset.parse(data=data, format="nquads")
    return dataset.default_graph


def statements(graph):
    """With a base only the cells of lists are blank. Comparing those as tuples is far quicker than isomorphism."""

    def spell(term):
        return tuple(map(spell, graph.items(term))) if isinstance(term, rdflib.BNode) else term.n3()

    return {(s, p, spell(o)) for s, p, o in graph if p not in (RDF.first, RDF.rest)}


def check_summaries(name):
    crate = scratch / f"crate-{name.name}"
    crate.mkdir()
    shutil.copy(name, crate)
    (crate / "ro-crate-metadata.json").write_bytes(run("export", name, "--format", "ro-crate", "--license", "CC-BY-4.0"))
    loaded, datasets = ROCrate(crate), {}
    with h5py.File(name) as f:
        f.visititems(lambda path, o: datasets.update({path: o.attrs.get("units")}) if isinstance(o, h5py.Dataset) else None)
    assert [int(e["contentSize"]) for e in loaded.data_entities] == [name.stat().st_size]
    assert loaded.name and loaded.description and loaded.datePublished and loaded.license.id == "https://spdx.org/licenses/CC-BY-4.0"
    variables = {v["name"]: v for v in loaded.root_dataset.get("variableMeasured", [])}
    assert set(variables) == set(datasets)
    for path, units in datasets.items():
        if isinstance(units, str) and units.strip():
            assert variables[path]["unitText"] == units.strip()
    graph = exported(name, "schema-org")
    described = graph.objects(graph.value(None, RDF.type, SCHEMA.Dataset), SCHEMA.variableMeasured)
    assert {str(graph.value(v, SCHEMA.name)) for v in described} == set(datasets)
    shutil.rmtree(crate)
    return sum("unitCode" in v for v in variables.values())


def syntaxes():
    awkward = scratch / "a b#ü.h5"
    with h5py.File(awkward, "w") as f:
        text = 'a "b" \\ \n\r\t\x7f\x85\u2028 😀 </script> ##[x]'
        f.create_dataset("<a> {b}|%20/x.", data=[1], chunks=(1,)).attrs.update(
            {text: text, "n": [2**63 - 1, 1, 1], "f": [float("nan"), -0.0]}
        )
        f["hard"], f["soft"], f["far"] = f["<a> {b}|%20"], h5py.SoftLink("/nowhere"), h5py.ExternalLink("other.h5", "/x")
    files, total, units = [awkward, *sorted(p for p in Path(argument).rglob("*") if p.is_file() and h5py.is_hdf5(p))], 0, 0
    for name in files:
        first, *others = (exported(name, syntax, "--base", EX) for syntax in SYNTAXES)
        for other in others:
            assert len(first) == len(other) and statements(first) == statements(other), (name, statements(first) ^ statements(other))
        total, units = total + len(first), units + check_summaries(name)
    first, *others = (exported(awkward, syntax) for syntax in SYNTAXES)
    assert all(isomorphic(first, other) for other in others)
    assert len(files) > 20 and units > 50
    print(f"{total} statements of {len(files)} files agree in {len(SYNTAXES)} syntaxes; {units} variables have a QUDT unit")


def random_value(r, depth, web):
    """With web, only what h5RDMtoolbox can export: no blank objects, lists, other schemes or literals that Python finds false."""
    texts = ["x", "a/b", "Größe\n2", EX + "looks-like-a-link", "2024-05-16", "16 May 2024", "_:b0", "{}"] + ([] if web else ["", "12"])
    ids = [EX + "a", EX + "b"] + ([] if web else ["_:b0", "_:b1", "urn:uuid:1", "mailto:lab@example.org"])
    choices = [
        lambda: r.choice([*texts, -3, 2**63 + 5, 1.5, 2.0, 1e-30] + ([] if web else [0, True, False])),
        lambda: {"@value": r.choice(texts), "@language": r.choice(["de", "en-gb"])},
        lambda: {"@value": r.choice(["2024-05-16", "2001-01-01"]), "@type": r.choice(["xsd:date", EX + "own"])},
        lambda: {"@value": r.choice(["1.50", "-7"]), "@type": r.choice(["xsd:decimal", "xsd:float", "xsd:double", "xsd:string"])},
        lambda: {"@id": r.choice(ids)},
    ]
    if depth:
        choices.append(lambda: random_node(r, depth - 1, web))
    if depth and not web:
        choices.append(lambda: {"@list": [random_value(r, depth - 1, web) for _ in range(r.randrange(4))]})
    return r.choice(choices)()


def random_node(r, depth, web):
    node = {"@type": r.sample(["ex:T", "ex:U", "other:T"], r.randint(1, 2))}
    if r.random() < 0.6:
        node["@id"] = r.choice([EX + "a", EX + "b", EX + "c"] + ([] if web else ["_:b0", "_:b1", "urn:uuid:1"]))
    for key in r.sample(["name", "ex:name", "other:name", "ex:Name", "ex:RDF_TYPE", "ex:SELF", "rdfs:label"], r.randint(1, 4)):
        node[key] = [random_value(r, depth, web) for _ in range(r.choice([1, 1, 1, 2, 3]))]
    if depth and not web and r.random() < 0.3:
        node["@reverse"] = {"ex:knows": random_node(r, 0, web)}
    return node


def parse(triples):
    """In RDF 1.1 a text is the same with and without xsd:string, but not in rdflib."""
    return rdflib.Graph().parse(data=triples.replace(f"^^<{rdflib.XSD.string}>", ""), format="nt")


def without_file_nodes(graph):
    """An export adds one thing: which subject each group is about."""
    graph.remove((None, SCHEMA.about, None))
    return graph


def imports():
    context = {"ex": EX, "other": EX + "other#", "name": EX + "title", "xsd": str(rdflib.XSD), "rdfs": str(rdflib.RDFS)}
    total = 0
    for seed in range(int(argument)):
        r, web = random.Random(seed), seed % 3 == 0
        body = random_node(r, 2, web) if seed % 2 else {"@graph": [random_node(r, 2, web) for _ in range(r.randint(1, 3))]}
        source, name = scratch / "in.jsonld", scratch / f"{seed}.h5"
        source.write_text(json.dumps({"@context": context, **body}))
        want = parse(rdflib.Graph().parse(source, format="json-ld").serialize(format="nt"))
        run("import", source, name, "--group", r.choice(["/", "/a/b"]))
        got = without_file_nodes(exported(name, list(SYNTAXES)[seed // 2 % 4], "--graph", "context"))
        assert isomorphic(got, want), (seed, source.read_text(), got.serialize(), want.serialize())
        if web:
            theirs = h5tbx.serialize(name, fmt="nt", structural=False, file_uri=EX)
            ours = exported(name, "turtle", "--graph", "context", "--base", EX)
            assert set(parse(theirs)) == set(ours), (seed, set(parse(theirs)) ^ set(ours))
        total += len(want)

    # A whole export is itself a document.
    source.write_bytes(run("export", name, "--base", EX, "--format", "framed"))
    run("import", source, scratch / "again.h5")
    want = without_file_nodes(rdflib.Graph().parse(source, format="json-ld"))
    assert isomorphic(without_file_nodes(exported(scratch / "again.h5", "turtle", "--graph", "context")), want)
    print(f"{total} statements of {argument} random documents came back")


{"syntaxes": syntaxes, "imports": imports}[part]()
