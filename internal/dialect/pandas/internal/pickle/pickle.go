// Package pickle reads Python's pickles as plain data. It imports and calls nothing:
// where Python would, the result has an [Object] that says what was asked for.
package pickle

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A value is nil, a bool, an int64, a float64, a string, or one of these types. Values
// can contain themselves, so whoever descends into them must bound the depth.
type (
	// Bytes is binary data. Python 2's str counts as a string.
	Bytes string
	// Tuple is a tuple, or a frozen set.
	Tuple []any
	// List is a list, or a set.
	List struct{ Items []any }
	// Dict has keys and values in turn.
	Dict struct{ Items []any }
	// Object is a class or a function by its name, or what a call of that with Args would give.
	Object struct {
		Name  string // "module.name"
		Args  Tuple
		State any
	}
)

// Get returns the value of a key that is a string, or nil.
func (d *Dict) Get(key string) (value any) {
	for i := 0; d != nil && i+1 < len(d.Items); i += 2 {
		if d.Items[i] == key {
			value = d.Items[i+1]
		}
	}
	return value
}

// Items returns those of a tuple or a list, and nil for any other value.
func Items(value any) []any {
	if list, isList := value.(*List); isList {
		return list.Items
	}
	items, _ := value.(Tuple)
	return items
}

var errShort = errors.New("it ends early")

// machine keeps its first error. No instruction copies a value, and each takes a
// byte at least, so time and memory are in proportion to the input.
type machine struct {
	rest  string
	stack []any
	marks []int
	memo  map[int64]any
	err   error
}

// Load reads a pickle of the protocols 0 to 5, which must end with the data.
func Load(data string) (any, error) {
	m := &machine{rest: data, memo: map[int64]any{}}
	for m.err == nil {
		op := m.take(1)
		if op == "." {
			if len(m.stack) == 1 && m.rest == "" {
				return m.stack[0], nil
			}
			m.fail(errors.New("it does not end with one value"))
		} else if m.err == nil && !m.scalar(op[0]) && !m.container(op[0]) && !m.control(op[0]) {
			m.fail(fmt.Errorf("the instruction %q is not supported", op))
		}
	}
	return nil, fmt.Errorf("pickle, at byte %d: %w", len(data)-len(m.rest), m.err)
}

func (m *machine) fail(err error) {
	if m.err == nil {
		m.err = err
	}
}

func (m *machine) take(n int64) (s string) {
	if n < 0 || n > int64(len(m.rest)) {
		m.fail(errShort)
		return ""
	}
	s, m.rest = m.rest[:n], m.rest[n:]
	return s
}

func (m *machine) line() string {
	s := m.take(int64(strings.IndexByte(m.rest, '\n')))
	m.take(1)
	return s
}

// unsigned reads a little-endian number of up to 8 bytes.
func (m *machine) unsigned(size int64) int64 {
	var b [8]byte
	copy(b[:], m.take(size))
	return int64(binary.LittleEndian.Uint64(b[:]))
}

func (m *machine) decimal(s string) int64 {
	n, err := strconv.ParseInt(s, 10, 64)
	m.fail(err)
	return n
}

func (m *machine) push(value any) { m.stack = append(m.stack, value) }

// pop takes the top n values. They are nil if the stack has fewer above its mark.
func (m *machine) pop(n int) []any {
	values, floor := make([]any, n), 0
	if len(m.marks) > 0 {
		floor = m.marks[len(m.marks)-1]
	}
	if len(m.stack)-floor < n {
		m.fail(errors.New("an instruction lacks its operand"))
		return values
	}
	copy(values, m.stack[len(m.stack)-n:])
	m.stack = m.stack[:len(m.stack)-n]
	return values
}

func (m *machine) top() any {
	value := m.pop(1)[0]
	m.push(value)
	return value
}

// marked takes the last mark, and the values above it.
func (m *machine) marked() []any {
	if len(m.marks) == 0 {
		m.fail(errors.New("an instruction lacks its mark"))
		return nil
	}
	values := m.pop(len(m.stack) - m.marks[len(m.marks)-1])
	m.marks = m.marks[:len(m.marks)-1]
	return values
}

// prefixes has, for the instructions that start with a count or a key, how many bytes that takes.
var prefixes = [256]int64{
	'K': 1, 'M': 2, 'U': 1, 'T': 4, 0x8c: 1, 'X': 4, 0x8d: 8, 'C': 1, 'B': 4, 0x8e: 8, 0x96: 8, 0x8a: 1, 0x8b: 4,
	'q': 1, 'r': 4, 'h': 1, 'j': 4, 0x80: 1, 0x95: 8,
}

func (m *machine) scalar(op byte) bool {
	switch op {
	case 'N':
		m.push(nil)
	case 0x88, 0x89:
		m.push(op == 0x88)
	case 'I', 'L':
		if s := strings.TrimSuffix(m.line(), "L"); s == "00" || s == "01" {
			m.push(s == "01")
		} else if n, err := strconv.ParseInt(s, 10, 64); errors.Is(err, strconv.ErrRange) {
			m.push(&Object{Name: "builtins.int", Args: Tuple{s}})
		} else {
			m.fail(err)
			m.push(n)
		}
	case 'K', 'M':
		m.push(m.unsigned(prefixes[op]))
	case 'J':
		m.push(int64(int32(m.unsigned(4))))
	case 0x8a, 0x8b:
		if n := m.unsigned(prefixes[op]); n > 8 {
			m.push(&Object{Name: "builtins.int", Args: Tuple{Bytes(m.take(n))}})
		} else {
			m.push(m.unsigned(n) << (64 - 8*n) >> (64 - 8*n))
		}
	case 'F':
		x, err := strconv.ParseFloat(m.line(), 64)
		m.fail(err)
		m.push(x)
	case 'G':
		var b [8]byte
		copy(b[:], m.take(8))
		m.push(math.Float64frombits(binary.BigEndian.Uint64(b[:])))
	case 'S':
		m.push(m.quoted(m.line()))
	case 'V':
		m.push(m.escaped(m.line()))
	case 'U', 'T', 0x8c, 'X', 0x8d:
		m.push(m.take(m.unsigned(prefixes[op])))
	case 'C', 'B', 0x8e, 0x96:
		m.push(Bytes(m.take(m.unsigned(prefixes[op]))))
	default:
		return false
	}
	return true
}

// quoted reads the repr of a str of Python 2.
func (m *machine) quoted(s string) string {
	if len(s) < 2 || s[0] != s[len(s)-1] || s[0] != '\'' && s[0] != '"' {
		m.fail(errors.New("a string lacks its quotes"))
		return ""
	}
	var out []byte
	for quote, rest := s[0], s[1:len(s)-1]; rest != "" && m.err == nil; {
		if rest[0] != '\\' {
			out, rest = append(out, rest[0]), rest[1:]
			continue
		}
		r, _, tail, err := strconv.UnquoteChar(rest, quote)
		m.fail(err)
		out, rest = append(out, byte(r)), tail
	}
	return string(out)
}

// escaped reads Latin-1 with \uXXXX and \UXXXXXXXX.
func (m *machine) escaped(s string) string {
	var out []byte
	for s != "" {
		r, size := rune(s[0]), 1
		if strings.HasPrefix(s, `\u`) {
			size = len(`\uXXXX`)
		} else if strings.HasPrefix(s, `\U`) {
			size = len(`\UXXXXXXXX`)
		}
		if size > len(s) {
			m.fail(errShort)
			break
		}
		if size > 1 {
			n, err := strconv.ParseUint(s[2:size], 16, 31)
			m.fail(err)
			r = rune(n)
		}
		out, s = utf8.AppendRune(out, r), s[size:]
	}
	return string(out)
}

func (m *machine) container(op byte) bool {
	switch op {
	case ')':
		m.push(Tuple{})
	case 't', 0x91:
		m.push(Tuple(m.marked()))
	case 0x85, 0x86, 0x87:
		m.push(Tuple(m.pop(int(op) - 0x84)))
	case ']', 0x8f:
		m.push(&List{})
	case 'l':
		m.push(&List{m.marked()})
	case '}':
		m.push(&Dict{})
	case 'd':
		m.push(&Dict{m.marked()})
	case 'a':
		m.add(m.pop(1))
	case 's':
		m.add(m.pop(2))
	case 'e', 'u', 0x90:
		m.add(m.marked())
	case 'c':
		module := m.line()
		m.push(&Object{Name: module + "." + m.line()})
	case 0x93:
		parts := m.pop(2)
		m.push(&Object{Name: shortText(parts[0]) + "." + shortText(parts[1])})
	case 'R', 0x81:
		m.call(m.pop(2))
	case 0x92:
		m.call(m.pop(3))
	case 'b':
		state := m.pop(1)[0]
		if o, isObject := m.top().(*Object); isObject {
			o.State = state
		}
	default:
		return false
	}
	return true
}

// shortText bounds what a name copies.
func shortText(value any) string {
	s, _ := value.(string)
	return s[:min(len(s), 64)]
}

func (m *machine) add(items []any) {
	switch to := m.top().(type) {
	case *List:
		to.Items = append(to.Items, items...)
	case *Dict:
		to.Items = append(to.Items, items...)
	case *Object: // one of a class that builds on those, whose items nobody asks for
	default:
		m.fail(errors.New("items are added to what is no container"))
	}
}

func (m *machine) call(operands []any) {
	called, isObject := operands[0].(*Object)
	args, isTuple := operands[1].(Tuple)
	if !isObject || !isTuple {
		m.fail(errors.New("a call lacks its function or its arguments"))
		return
	}
	m.push(&Object{Name: called.Name, Args: args})
}

func (m *machine) control(op byte) bool {
	switch op {
	case '(':
		m.marks = append(m.marks, len(m.stack))
	case '0':
		m.pop(1)
	case '1':
		m.marked()
	case '2':
		m.push(m.top())
	case 0x80, 0x95: // the protocol, and the length of a frame
		m.unsigned(prefixes[op])
	case 'p':
		m.memo[m.decimal(m.line())] = m.top()
	case 'q', 'r':
		m.memo[m.unsigned(prefixes[op])] = m.top()
	case 0x94:
		m.memo[int64(len(m.memo))] = m.top()
	case 'g':
		m.recall(m.decimal(m.line()))
	case 'h', 'j':
		m.recall(m.unsigned(prefixes[op]))
	default:
		return false
	}
	return true
}

func (m *machine) recall(key int64) {
	value, found := m.memo[key]
	if !found {
		m.fail(fmt.Errorf("nothing was kept under %d", key))
	}
	m.push(value)
}
