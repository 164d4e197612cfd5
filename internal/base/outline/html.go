package outline

import (
	"bufio"
	"crypto/sha256"
	_ "embed" // for the styles
	"encoding/base64"
	"fmt"
	"html"
	"io"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
)

// Style has the colours and the look of attributes, which both pages share.
//
//go:embed common.css
var Style string

//go:embed dump.css
var dumpStyle string

// deepest is where nesting ends, well before browsers give up on it.
const deepest = 60

// Page writes nodes as one HTML page, which needs no script and no other file.
type Page struct {
	out    *bufio.Writer
	open   int // how many groups
	counts map[string]int
}

// NewPage starts a page about a file.
func NewPage(w io.Writer, file string) *Page {
	p := &Page{out: bufio.NewWriter(w), counts: map[string]int{}}
	// Browsers hash the style with its line ends made uniform.
	style := strings.ReplaceAll(Style+dumpStyle, "\r\n", "\n")
	hash := sha256.Sum256([]byte(style))
	p.write(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-%s'; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s</title>
<style>`, base64.StdEncoding.EncodeToString(hash[:]), file)
	_, _ = p.out.WriteString(style) // Close reports failures
	p.write("</style>\n<main>\n<h1>%s</h1>\n<div class=\"sheet\">\n", file)
	return p
}

// write is the one way by which text gets into the page, and escapes all of it.
func (p *Page) write(markup string, texts ...string) {
	escaped := make([]any, len(texts))
	for i, s := range texts {
		escaped[i] = html.EscapeString(s)
	}
	_, _ = fmt.Fprintf(p.out, markup, escaped...) // Close reports failures
}

func (p *Page) span(class, s string) {
	if s != "" {
		p.write(`<span class="%s">%s</span> `, class, s)
	}
}

func (p *Page) closeTo(depth int) {
	for ; p.open > depth; p.open-- {
		p.write("</div></details>\n")
	}
}

// Add writes the next node of a walk, which is at a depth below the first.
func (p *Page) Add(n Node, depth int) {
	if depth == 0 || depth > deepest {
		n.Name = text.Line(n.Path)
	}
	p.closeTo(min(depth, deepest))
	p.counts[n.Kind]++
	p.counts["error"] += len(n.Errors)
	isGroup := n.Kind == "group"
	if !isGroup && len(n.Notes)+len(n.Attrs)+len(n.Errors) == 0 {
		p.write(`<div class="row">`)
		p.heading(n)
		p.write("</div>\n")
		return
	}
	if depth == 0 || depth == 1 && isGroup || n.Errors != nil {
		p.write(`<details open><summary class="row">`)
	} else {
		p.write(`<details><summary class="row">`)
	}
	p.heading(n)
	p.write("</summary><div class=\"inside\">\n")
	for _, message := range n.Errors {
		p.write("<p class=\"problem\">%s</p>\n", message)
	}
	p.details(n)
	if p.open++; !isGroup {
		p.closeTo(p.open - 1)
	}
}

func (p *Page) heading(n Node) {
	class := "name " + n.Kind
	if n.IsScale {
		class += " scale"
	}
	p.span(class, n.Name)
	p.span("target", n.Target)
	p.span("sizes", n.Sizes)
	p.span("value", n.Value)
	if n.Kind == "datatype" || n.Kind == "userlink" {
		p.span("sizes", n.Kind)
	}
	p.write(`<span class="facts">`)
	p.span("units", n.Units)
	p.span("type", n.Type)
	p.write("</span>")
}

func (p *Page) details(n Node) {
	if len(n.Notes)+len(n.Attrs) == 0 {
		return
	}
	p.write(`<div class="about">`)
	p.notes(n.Notes)
	p.write(`<dl class="attrs">`)
	for _, a := range n.Attrs {
		p.write("<dt>%s</dt><dd>", a.Name)
		p.value(a.Text)
		p.notes(a.Notes)
		p.write("</dd>\n")
	}
	p.write("</dl></div>\n")
}

func (p *Page) notes(notes []Note) {
	for _, note := range notes {
		p.write(`<div class="note"><span class="role">%s</span> `, note.Role)
		p.value(note.Text)
		p.write("</div>")
	}
}

func (p *Page) value(t Text) {
	switch {
	case t.Link != "":
		p.write(`<a href="%s" rel="noopener noreferrer">%s</a>`, t.Link, t.Text)
	case t.IsLiteral:
		p.span("literal", t.Text)
	default:
		p.span("text", t.Text)
	}
}

// Close ends the page, and returns the first failure to write it.
func (p *Page) Close() error {
	p.closeTo(0)
	p.write("</div>\n<footer>%s, %s", text.Count(p.counts["group"], "group"), text.Count(p.counts["dataset"], "dataset"))
	if n := p.counts["error"]; n > 0 {
		p.write(` <span class="badge unreadable">%s</span>`, text.Count(n, "error"))
	}
	p.write("</footer>\n</main>\n</html>\n")
	return p.out.Flush()
}
