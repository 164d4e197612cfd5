package query

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/pattern"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// simpleOperators are those whose operands hold no others.
var simpleOperators = map[string]func(operand any) (test, error){
	"$exists": exists, "$type": ofType, "$size": ofSize, "$mod": modulo,
	"$convertible": convertible, "$basename": baseName, "$userdefined": userDefined,
}

func exists(operand any) (test, error) {
	want, isBool := operand.(bool)
	if n, isNumber := number.Of(operand); isNumber {
		want = n.Float64() != 0
	} else if !isBool {
		return nil, errors.New("needs true or false")
	}
	return func(f field) (bool, error) { return slices.ContainsFunc(f.values, isPresent) == want, nil }, nil
}

func isPresent(value any) bool {
	_, isMissing := value.(missing)
	return !isMissing
}

// typeNames are BSON's, by their numbers. "number" stands for three of them.
var typeNames = []string{0: "number", 1: "double", 2: "string", 3: "object", 4: "array", 5: "binData", 8: "bool", 10: "null", 16: "int", 18: "long"}

func typeOf(value any) string {
	switch v := reflect.ValueOf(value); {
	case !isPresent(value) || kindOf(value) == kindOther:
		return "none"
	case v.CanFloat():
		return "double"
	case v.CanInt() && v.Type().Size() <= 4 || v.CanUint() && v.Type().Size() < 4:
		return "int"
	}
	return [...]string{kindNull: "null", kindNumber: "long", kindText: "string", kindMap: "object", kindList: "array", kindBytes: "binData", kindBool: "bool"}[kindOf(value)]
}

func ofType(operand any) (test, error) {
	wanted, isList := asList(operand)
	if !isList {
		wanted = []any{operand}
	}
	if len(wanted) == 0 {
		return nil, errors.New("needs at least one type")
	}
	var names []string
	for _, w := range wanted {
		name, _ := w.(string)
		if code, ok := wholeNumber(w); ok && code > 0 && code < int64(len(typeNames)) {
			name = typeNames[code]
		} else if w == nil { // YAML's reading of null
			name = "null"
		}
		if name == "" || !slices.Contains(typeNames, name) {
			return nil, fmt.Errorf("%s is not one of double, int, long, number, string, bool, object, array, binData and null", text.Value(w))
		}
		names = append(names, name)
	}
	return anyItem(func(value any, _ field) (bool, error) {
		return slices.Contains(names, typeOf(value)) || kindOf(value) == kindNumber && slices.Contains(names, "number"), nil
	}), nil
}

func wholeNumber(value any) (int64, bool) {
	n, isNumber := number.Of(value)
	i, whole := n.Int64()
	return i, isNumber && whole
}

func ofSize(operand any) (test, error) {
	size, ok := wholeNumber(operand)
	if !ok || size < 0 {
		return nil, errors.New("needs a whole number from 0 up")
	}
	return func(f field) (bool, error) {
		return slices.ContainsFunc(f.values, func(value any) bool { return kindOf(value) == kindList && int64(reflect.ValueOf(value).Len()) == size }), nil
	}, nil
}

// truncated rounds towards zero, as MongoDB does for $mod.
func truncated(value any) (int64, bool) {
	if v := reflect.ValueOf(value); v.CanFloat() {
		value = math.Trunc(v.Float())
	}
	return wholeNumber(value)
}

func modulo(operand any) (test, error) {
	pair, _ := asList(operand)
	pair = append(pair, nil, nil)
	divisor, okDivisor := truncated(pair[0])
	remainder, okRemainder := truncated(pair[1])
	if len(pair) != 4 || !okDivisor || !okRemainder || divisor == 0 {
		return nil, errors.New("needs [divisor, remainder], and the divisor must not be 0")
	}
	return anyItem(func(value any, _ field) (bool, error) {
		if u, isLarge := value.(uint64); isLarge {
			return remainder >= 0 && u%uint64(max(divisor, -divisor)) == uint64(remainder), nil
		}
		n, ok := truncated(value)
		return ok && n%divisor == remainder, nil
	}), nil
}

func onText(matches func(string) (bool, error)) test {
	return anyItem(func(value any, _ field) (bool, error) {
		if s, isText := value.(string); isText {
			return matches(s)
		}
		return false, nil
	})
}

func regex(operand, options any) (test, error) {
	expr, isText := operand.(string)
	if !isText {
		return nil, errors.New("needs text; put the pattern in quotes")
	}
	flags, isText := options.(string)
	if options != nil && !isText || strings.Trim(flags, "imsx") != "" {
		return nil, errors.New("$options takes the letters i, m, s and x")
	}
	if flags != "" {
		expr = "(?" + flags + ")" + expr
	}
	p, err := pattern.Compile(expr, false)
	if err != nil {
		return nil, err
	}
	return onText(p.Match), nil
}

const patternMarks = `\.+*?()|[]{}^$`

// endsWith tests the last parts of a path for being a name, or matching it as a pattern.
func endsWith(name string) func(path string) (bool, error) {
	var p *pattern.Pattern
	if strings.ContainsAny(name, patternMarks) {
		p, _ = pattern.Compile("^.*/(?:"+name+")$", false) // one that is no pattern is only a name
	}
	end := "/" + text.Decode(name)
	return func(path string) (bool, error) {
		if is := strings.HasSuffix(text.Decode(path), end); is || p == nil {
			return is, nil
		}
		return p.Match(path)
	}
}

func baseName(operand any) (test, error) {
	name, isText := operand.(string)
	if !isText {
		return nil, errors.New("needs text")
	}
	return onText(endsWith(name)), nil
}

func userDefined(operand any) (test, error) {
	predicate, _ := operand.(func(any) bool)
	if predicate == nil {
		return nil, errors.New("needs a func(any) bool from Go")
	}
	return func(f field) (bool, error) {
		return slices.ContainsFunc(f.values, func(value any) bool { return isPresent(value) && predicate(value) }), nil
	}, nil
}
