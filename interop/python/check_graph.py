"""Our export of a file that h5RDMtoolbox annotated has all the statements of its own."""

import subprocess
import sys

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
    attrs = {"units": "m/s", "gain": 1.5, "good": True, "pair": [1, 2], "größe & mehr": "x"}
    vel = f.create_dataset("a b/vel", data=np.ones(3, "f4"), attach_scale=time, attrs=attrs, chunks=(2,), compression="gzip")
    vel.rdf.predicate["units"] = "http://qudt.org/schema/qudt/unit"
    vel.rdf.object["units"] = "http://qudt.org/vocab/unit/M-PER-SEC"
    vel.rdf.object["good"] = EX + "Good"
    vel.rdf.predicate["gain"] = EX + "gain"
    vel.rdf.type = [EX + "Variable", EX + "Signal"]
    scalar = f.create_dataset("scalar", data=2.5)
    scalar.rdf.subject, scalar.rdf.data_predicate = EX + "s", EX + "value"
    f.create_dataset("word", data="hi")
    attrs = {"name": "A", "home": EX + "home", "since": "2020-01-02", "at": "2020-01-02T03:04:05", "role": "x"}
    contact = f.create_group("contact", attrs=attrs | {"hello": rdflib.Literal("Hallo", lang="de")})
    contact.rdf.type, contact.rdf.subject = "foaf:Person", EX + "someone"
    contact.rdf.predicate = "https://schema.org/author"
    for name in [*attrs, "hello"]:
        contact.rdf.predicate[name] = EX + name
    contact.rdf.object["role"] = {"@id": EX + "operator", "@type": EX + "Role", EX + "label": "Operator"}

theirs = rdflib.Graph().parse(data=h5tbx.serialize(path, fmt="ttl", file_uri=base))
exported = subprocess.run([tbx, "export", path, "--base", base], capture_output=True, check=True).stdout
ours = rdflib.Graph().parse(data=exported, format="json-ld")
assert len(theirs) > 130
assert set(theirs) == set(ours), "\n".join(map(str, sorted(set(theirs) ^ set(ours))))
