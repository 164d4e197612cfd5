package compat

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// description has a line for each thing that a program can rely on in a
// package, so that a compatible change only adds lines.
type description struct {
	pkg   *types.Package
	lines []string
	// hidden lists the types that show in the API and that users cannot name.
	hidden []string
	// aliases has the public name of each internal type that has one.
	aliases map[*types.TypeName]string
}

func describe(pkg *types.Package) *description {
	d := &description{pkg: pkg, aliases: map[*types.TypeName]string{}}
	var exported []types.Object
	for _, name := range pkg.Scope().Names() {
		if o := pkg.Scope().Lookup(name); o.Exported() {
			exported = append(exported, o)
			if alias, ok := o.Type().(*types.Alias); ok && alias.Obj() == o {
				if named, ok := types.Unalias(alias).(*types.Named); ok && isHidden(named.Obj()) {
					d.aliases[named.Obj()] = name
				}
			}
		}
	}
	for _, o := range exported {
		switch o := o.(type) {
		case *types.Const:
			d.add("const %s %s = %s", o.Name(), d.spell(o.Type()), o.Val().ExactString())
		case *types.Var:
			d.add("var %s %s", o.Name(), d.spell(o.Type()))
		case *types.Func:
			d.add("func %s%s%s", o.Name(), d.typeParams(o.Signature().TypeParams()), d.signature(o.Signature()))
		case *types.TypeName:
			d.addType(o, exported)
		}
	}
	return d
}

func isHidden(o *types.TypeName) bool {
	return o.Pkg() != nil && (!o.Exported() || strings.Contains(o.Pkg().Path()+"/", "/internal/"))
}

func (d *description) add(format string, args ...any) {
	d.lines = append(d.lines, strings.TrimPrefix(d.pkg.Path(), module+"/")+": "+fmt.Sprintf(format, args...))
}

func (d *description) addType(o *types.TypeName, all []types.Object) {
	t, isNamed := types.Unalias(o.Type()).(*types.Named)
	if !isNamed || o.IsAlias() && d.aliases[t.Obj()] == "" {
		d.add("type %s = %s", o.Name(), d.spell(types.Unalias(o.Type())))
		return
	}
	name := o.Name() + d.typeParams(t.TypeParams())
	switch u := t.Underlying().(type) {
	case *types.Interface:
		d.addInterface(name, u, all)
		return
	case *types.Struct:
		d.add("type %s struct", name)
		// Nobody compares what is used through a pointer, so its private fields stay free.
		if types.Comparable(t) && types.NewMethodSet(t).Len() == types.NewMethodSet(types.NewPointer(t)).Len() {
			d.add("type %s is comparable", o.Name())
		}
		d.addFields(o.Name(), u)
	default:
		d.add("type %s %s", name, d.spell(u))
	}
	ofValue := types.NewMethodSet(t)
	for m := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if f := m.Obj().(*types.Func); f.Exported() {
			receiver := o.Name()
			if ofValue.Lookup(f.Pkg(), f.Name()) == nil {
				receiver = "*" + receiver
			}
			d.add("method (%s) %s%s", receiver, f.Name(), d.signature(f.Signature()))
		}
	}
}

func (d *description) addFields(owner string, s *types.Struct) {
	for f := range s.Fields() {
		inner := f.Type()
		if p, ok := inner.(*types.Pointer); ok {
			inner = p.Elem()
		}
		if f.Exported() {
			d.add("field %s.%s %s", owner, f.Name(), d.spell(f.Type()))
		}
		if promoted, ok := inner.Underlying().(*types.Struct); ok && f.Embedded() {
			d.addFields(owner, promoted)
		}
	}
}

// addInterface gives one that users can implement a single line, which a
// further method changes. One with an unexported method is free to grow.
func (d *description) addInterface(name string, u *types.Interface, all []types.Object) {
	if !slices.ContainsFunc(slices.Collect(u.Methods()), func(m *types.Func) bool { return !m.Exported() }) {
		d.add("type %s %s", name, d.spell(u))
		return
	}
	d.add("type %s sealed interface", name)
	for m := range u.Methods() {
		if m.Exported() {
			d.add("method (%s) %s%s", name, m.Name(), d.signature(m.Signature()))
		}
	}
	for _, o := range all {
		if t, ok := o.Type().(*types.Named); ok && t.Obj() == o && t.Underlying() != u && t.TypeParams() == nil {
			if types.Implements(t, u) {
				d.add("type %s implements %s", o.Name(), name)
			} else if types.Implements(types.NewPointer(t), u) {
				d.add("type *%s implements %s", o.Name(), name)
			}
		}
	}
}

// spell leaves out the names of parameters, which are free to change.
func (d *description) spell(t types.Type) string {
	switch t := t.(type) {
	case *types.Alias:
		if isHidden(t.Obj()) {
			return d.spell(t.Rhs())
		}
		return d.name(t.Obj())
	case *types.Named:
		var args []string
		for arg := range t.TypeArgs().Types() {
			args = append(args, d.spell(arg))
		}
		return d.name(t.Obj()) + bracketed(args)
	case *types.Pointer:
		return "*" + d.spell(t.Elem())
	case *types.Slice:
		return "[]" + d.spell(t.Elem())
	case *types.Map:
		return "map[" + d.spell(t.Key()) + "]" + d.spell(t.Elem())
	case *types.Signature:
		return "func" + d.signature(t)
	case *types.Interface:
		if t.IsMethodSet() {
			var methods []string
			for m := range t.Methods() {
				methods = append(methods, m.Name()+d.signature(m.Signature()))
			}
			return "interface{" + strings.Join(methods, "; ") + "}"
		}
	}
	return types.TypeString(t, (*types.Package).Name)
}

func (d *description) name(o *types.TypeName) string {
	if alias := d.aliases[o]; alias != "" {
		return alias
	}
	if isHidden(o) {
		d.hidden = append(d.hidden, o.Pkg().Path()+"."+o.Name())
	}
	if o.Pkg() == nil || o.Pkg() == d.pkg {
		return o.Name()
	}
	return o.Pkg().Name() + "." + o.Name()
}

func (d *description) signature(s *types.Signature) string {
	list := func(tuple *types.Tuple) (spelled []string) {
		for v := range tuple.Variables() {
			spelled = append(spelled, d.spell(v.Type()))
		}
		return spelled
	}
	params, results := list(s.Params()), list(s.Results())
	if last := len(params) - 1; s.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	out := strings.Join(results, ", ")
	if len(results) > 1 {
		out = "(" + out + ")"
	}
	return strings.TrimSpace("(" + strings.Join(params, ", ") + ") " + out)
}

func (d *description) typeParams(list *types.TypeParamList) string {
	var params []string
	for p := range list.TypeParams() {
		params = append(params, p.Obj().Name()+" "+d.spell(p.Constraint()))
	}
	return bracketed(params)
}

func bracketed(items []string) string {
	if len(items) == 0 {
		return ""
	}
	return "[" + strings.Join(items, ", ") + "]"
}
