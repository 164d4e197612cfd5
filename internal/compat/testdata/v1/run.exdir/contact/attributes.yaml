RDF_ID: "https://example.org/lab"
RDF_PREDICATE: "{\"name\": \"http://xmlns.com/foaf/0.1/name\"}"
RDF_TYPE: "http://xmlns.com/foaf/0.1/Organization"
name: "Pipe lab"
