package jsonld

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
)

// entity is a schema.org node.
type entity = jsonout.Object

// newEntity takes names and values in turn, and leaves out the empty ones.
func newEntity(members ...any) (e entity) {
	for pair := range slices.Chunk(members, 2) {
		if list, isList := pair[1].([]entity); pair[1] != "" && (!isList || len(list) > 0) {
			e = e.With(fmt.Sprint(pair[0]), pair[1])
		}
	}
	return e
}

func reference(id string) entity { return newEntity("@id", id) }

func (v variable) entity() entity {
	return newEntity("@type", "PropertyValue", "name", v.path[1:], "description", v.description,
		"alternateName", v.standardName, "unitText", v.units, "unitCode", v.unitIRI)
}

func (s summary) members() entity {
	return newEntity("@type", "Dataset", "name", s.Title, "description", s.Description, "datePublished", s.Published,
		"identifier", s.identifier, "version", s.version, "keywords", strings.Join(s.keywords, ", "))
}

// licenseIRI returns nothing for prose. An SPDX identifier is one word with a
// hyphen or in capitals.
func (s summary) licenseIRI() string {
	if iri.IsWeb(s.License) {
		return s.License
	}
	if iri.EscapePath(s.License) == s.License && !strings.Contains(s.License, "/") && (strings.ContainsAny(s.License, "0123456789") && strings.Contains(s.License, "-") || s.License == "MIT") {
		return "https://spdx.org/licenses/" + s.License
	}
	return ""
}

// fileMembers describes the file itself.
func (e *exporter) fileMembers(class string) entity {
	info, err := e.file.Info()
	e.fail(err)
	mediaType := map[string]string{"HDF5": "application/x-hdf5", "HDF4": "application/x-hdf", "NETCDF": "application/x-netcdf"}[strings.ToUpper(info.Format)]
	if mediaType == "" { // it is a folder
		return newEntity("@type", "Dataset", "name", e.name)
	}
	return newEntity("@type", class, "name", e.name, "encodingFormat", mediaType, "contentSize", strconv.FormatInt(info.Size, 10))
}

func (e *exporter) writeSchemaOrg(w io.Writer) error {
	s := e.summarise()
	var authors, variables []entity
	for _, a := range s.authors {
		authors = append(authors, newEntity("@id", a.id, "@type", a.class, "name", a.name))
	}
	for _, v := range e.variables {
		variables = append(variables, v.entity())
	}
	id, download := "", e.fileMembers("DataDownload")
	if !iri.IsBlank(e.fileNode) {
		id = e.fileNode
	}
	if strings.HasSuffix(e.base, "/") {
		download = download.With("contentUrl", e.stem)
	}
	// The vocabulary alone serves as the context, so that a reader needs no network.
	return writeIndented(w, slices.Concat(newEntity("@context", newEntity("@vocab", iri.Schema), "@id", id), s.members(),
		newEntity("license", cmp.Or(s.licenseIRI(), s.License), "creator", authors, "distribution", download, "variableMeasured", variables)))
}

func (e *exporter) writeCrate(w io.Writer) error {
	const specification = "https://w3id.org/ro/crate/1.1"
	s := e.summarise()
	if s.Published == "" {
		s.Published = e.changeDate()
	}
	// A crate is flat: each entity stands in the graph, and is referred to.
	var others []entity
	seen := map[string]bool{}
	refer := func(id string, members entity) entity {
		if !seen[id] {
			seen[id], others = true, append(others, slices.Concat(reference(id), members))
		}
		return reference(id)
	}
	id, members := iri.EscapePath(e.name), e.fileMembers("File")
	if members[0].Value == "Dataset" {
		id += "/"
	}
	file := refer(id, members)
	var license any = s.License
	if address := s.licenseIRI(); address != "" {
		license = refer(address, newEntity("@type", "CreativeWork", "name", s.License))
	} else if s.License == "" {
		license = "No licence is stated."
		e.notice("the crate states no licence")
	}
	var authors, variables []entity
	for i, a := range s.authors {
		authors = append(authors, refer(cmp.Or(a.id, fmt.Sprint("#author-", i+1)), newEntity("@type", a.class, "name", a.name)))
	}
	for _, v := range e.variables {
		variables = append(variables, refer("#"+iri.EscapePath(e.name+v.path), v.entity()))
	}
	descriptor := newEntity("@id", "ro-crate-metadata.json", "@type", "CreativeWork", "conformsTo", reference(specification), "about", reference("./"))
	root := slices.Concat(reference("./"), s.members(), newEntity("license", license, "author", authors, "hasPart", []entity{file}, "variableMeasured", variables))
	return writeIndented(w, newEntity("@context", specification+"/context", "@graph", append([]entity{descriptor, root}, others...)))
}

// changeDate stands in for the date that a crate must have. Today's would make each export differ.
func (e *exporter) changeDate() string {
	info, err := os.Stat(e.file.Name())
	if err != nil {
		e.notice("the crate has no date of publication")
		return ""
	}
	e.notice("the crate's date of publication is that of the file's last change")
	return info.ModTime().UTC().Format(time.DateOnly)
}

func writeIndented(w io.Writer, e entity) error {
	var out bytes.Buffer
	if err := json.Indent(&out, []byte(jsonout.String(e)+"\n"), "", "  "); err != nil {
		return err
	}
	// The text is made to be put into a page's script element, which "</" could end.
	_, err := w.Write(bytes.ReplaceAll(out.Bytes(), []byte("<"), []byte(`\u003c`)))
	return err
}
