"""Our export of a file that h5RDMtoolbox annotated has all the statements of its own, and it reads our annotations."""

import subprocess
import sys
from pathlib import Path

import h5py
import h5rdmtoolbox as h5tbx
import numpy as np
import rdflib

tbx, scratch = sys.argv[1:]
path, base = f"{scratch}/annotated.h5", "https://example.org/f#"
EX = "http://example.org/"

with h5tbx.File(path, "w", attrs={"title": "A run", "n": 3}) as f:
    f.frdf["title"].predicate = "https://schema.org/title"
    f.frdf.type = "http://www.w3.org/ns/dcat#Dataset"
    time = f.create_dataset("time", data=np.arange(3, dtype=">u2"), make_scale=True, attrs={"units": "s"})
    attrs = {"units": "m/s", "gain": 1.5, "good": True, "pair": [1, 2], "größe & mehr": "x", "one": ["a"], "two": ["b", "a"]}
    vel = f.create_dataset("a b/vel", data=np.ones(3, "f4"), attach_scale=time, attrs=attrs, chunks=(2,), compression="gzip")
    vel.rdf.predicate["units"] = "http://qudt.org/schema/qudt/unit"
    vel.rdf.object["units"] = "http://qudt.org/vocab/unit/M-PER-SEC"
    vel.rdf.object["good"] = EX + "Good"
    vel.rdf.predicate["gain"] = EX + "gain"
    vel.rdf.type = [EX + "Variable", EX + "Signal"]
    scalar = f.create_dataset("scalar", data=2.5)
    scalar.rdf.subject, scalar.rdf.data_predicate = EX + "s", EX + "value"
    f.create_dataset("word", data="hi")
    f.create_string_dataset("words", data=["it's", "a\\b"])
    f.create_dataset("empty", data=np.zeros(0))
    grid = f.create_dataset("grid", data=np.array([[0.1, np.nan], [1e20, -np.inf]], "f4"), attrs={"matrix": [[1, 2], [3, 4]]})
    grid.rdf.data_predicate = EX + "values"
    attrs = {"name": "A", "home": EX + "home", "since": "2020-01-02", "at": "2020-01-02T03:04:05", "role": "x"}
    attrs |= {"met": "16 May 2024", "left": "2024-05-16 14:10", "zoned": "2024-05-16T14:10:48.5+0200", "version": "1.2.3"}
    contact = f.create_group("contact", attrs=attrs | {"hello": rdflib.Literal("Hallo", lang="de")})
    contact.rdf.type, contact.rdf.subject = "foaf:Person", EX + "someone"
    contact.rdf.predicate = "https://schema.org/author"
    for name in [*attrs, "hello"]:
        contact.rdf.predicate[name] = EX + name
    contact.rdf.object["role"] = {"@id": EX + "operator", "@type": EX + "Role", EX + "label": "Operator"}

HDF = rdflib.Namespace("http://purl.allotrope.org/ontologies/hdf5/1.8#")


def run(*args):
    return subprocess.run([tbx, *args], capture_output=True, check=True).stdout


def compare(flags, **options):
    triples = h5tbx.serialize(path, fmt="nt", file_uri=base, **options)
    mended = triples.replace(f'"true"^^<{rdflib.XSD.integer}>', f'"true"^^<{rdflib.XSD.boolean}>')  # it types booleans as integers
    theirs = rdflib.Graph().parse(data=mended, format="nt")
    ours = rdflib.Graph().parse(data=run("export", path, "--base", base, *flags), format="json-ld")
    assert not set(theirs) - set(ours), "\n".join(map(str, [flags, *sorted(set(theirs) - set(ours))]))
    for s, p, o in set(ours) - set(theirs):
        kept = p in (rdflib.RDF.value, rdflib.RDF.first, rdflib.RDF.rest, rdflib.DCTERMS.references)
        assert kept or o in (HDF.Attribute, HDF.StringAttribute) or upper(s, o), (s, p, o)
    return len(theirs)


def upper(*nodes):
    return any(node.endswith(("@CLASS", "@NAME")) for node in nodes)


assert compare([]) > 200
assert compare(["--graph", "structure", "--max-rank", "-1"], contextual=False, skipND=0) > 180
assert compare(["--graph", "context"], structural=False) > 20
Path(scratch, "map.yaml").write_text(f"units: {{predicate: {EX}unit, type: {EX}Measured}}\nn: {{predicate: {EX}n, object: {EX}three}}")
mappings = {"units": {"predicate": EX + "unit", "type": EX + "Measured"}, "n": {"predicate": EX + "n", "object": EX + "three"}}
compare(["--mappings", f"{scratch}/map.yaml"], rdf_mappings=mappings)
with h5py.File(path, "a") as f:
    f.move("a b/vel", "vel")  # h5RDMtoolbox forgets the rank limit below the root
compare(["--max-rank", "2"], skipND=3)

# The other way.
run("annotate", path, "word", "--subject", EX + "w", "--type", "foaf:Document", "--type", EX + "Word", "--predicate", "schema:hasPart")
run("annotate", path, "word", "--data-predicate", "schema:text")
run("annotate", path, "a b", "--file-predicate", "schema:hasPart", "--type", EX + "Flow")
run(
    "annotate",
    path,
    "time",
    "units",
    "--predicate",
    "qudt:unit",
    "--object",
    EX + "s",
    "--object-text",
    "de=Sekunde",
    "--definition",
    "Größe",
)
run("annotate", path, "/", "n", "--file", "--predicate", EX + "count", "--object", EX + "three")
run("annotate", path, "/", "--file", "--subject", EX + "file")
with h5tbx.File(path) as f:
    assert f["word"].rdf.subject == EX + "w" and set(f["word"].rdf.type) == {"http://xmlns.com/foaf/0.1/Document", EX + "Word"}
    assert f["word"].rdf.predicate["SELF"] == "https://schema.org/hasPart" == f["a b"].rdf.file_predicate
    assert f["word"].rdf.predicate["DATA_PREDICATE"] == "https://schema.org/text"
    assert f["time"].rdf.predicate["units"] == "http://qudt.org/schema/qudt/unit"
    assert f["time"].rdf["units"].object == [EX + "s", rdflib.Literal("Sekunde", lang="de")]
    assert f["time"].rdf["units"].definition == "Größe"
    assert (f.frdf.subject, f.frdf["n"].predicate, f.frdf["n"].object) == (EX + "file", EX + "count", EX + "three")
