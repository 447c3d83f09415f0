package resall

import (
	"errors"
	"flag"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"
)

const (
	apiFile   = "api.txt"
	apiHeader = "# The exported API. Each line is a promise: it is never changed or removed.\n" +
		"# To record additions: go test -run TestAPIIsRecorded -update .\n"
)

var apiUpdate = flag.Bool("update", false, "append new exported names to "+apiFile)

func TestAPIIsRecorded(t *testing.T) {
	current := apiLines(apiCompiled(t))
	text, err := os.ReadFile(apiFile)
	if *apiUpdate && errors.Is(err, fs.ErrNotExist) {
		text, err = []byte(apiHeader), nil
	}
	if err != nil {
		t.Fatal(err)
	}
	gone, added := apiCompare(string(text), current)
	if len(gone) > 0 {
		t.Fatalf("incompatible change: these lines of %s no longer hold:\n%s", apiFile, strings.Join(gone, "\n"))
	}
	switch list := strings.Join(added, "\n"); {
	case len(added) == 0:
	case *apiUpdate:
		if err := os.WriteFile(apiFile, []byte(strings.TrimSuffix(string(text), "\n")+"\n"+list+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	default:
		t.Errorf("exported but not in %s:\n%s\nIf these are meant to last, run: go test -run %s -update .", apiFile, list, t.Name())
	}
}

// apiCompiled returns this package, without its tests, as the compiler exports it.
func apiCompiled(t *testing.T) *types.Package {
	if runtime.GOARCH == "386" {
		t.Skip("386 is often emulated, and under qemu-i386 a child process can crash the test")
	}
	out, err := exec.CommandContext(t.Context(), "go", "list", "-export", "-f", "{{.ImportPath}} {{.Export}}", ".").Output()
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) {
		t.Fatalf("go list: %v\n%s", err, exit.Stderr)
	} else if err != nil {
		t.Skipf("the go command cannot be run here: %v", err)
	}
	path, file, _ := strings.Cut(strings.TrimSpace(string(out)), " ")
	pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", func(string) (io.ReadCloser, error) { return os.Open(file) }).Import(path)
	if err != nil {
		t.Fatal(err)
	}
	return pkg
}

// apiCompare returns the recorded lines that no longer hold, and the current ones
// that are not recorded.
func apiCompare(record string, current []string) (gone, added []string) {
	added = slices.Clone(current)
	for line := range strings.Lines(record) {
		line = strings.TrimSpace(line)
		if line != "" && line[0] != '#' && !slices.Contains(current, line) {
			gone = append(gone, line)
		}
		added = slices.DeleteFunc(added, func(l string) bool { return l == line })
	}
	return gone, added
}

// apiLines returns a line for each thing that a caller can rely on.
func apiLines(pkg *types.Package) []string {
	w := apiLister{qualify: types.RelativeTo(pkg)}
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch obj := pkg.Scope().Lookup(name).(type) {
		case *types.Const:
			w.add("const", name, w.text(obj.Type()), "=", apiValue(obj))
		case *types.Var:
			w.add("var", name, w.text(obj.Type()))
		case *types.Func:
			w.add("func", name, w.text(obj.Type()))
		case *types.TypeName:
			w.addType(obj)
		}
	}
	return w.lines
}

// apiValue returns a constant's short text if that is exact, as it is for 1e200.
func apiValue(c *types.Const) string {
	short := c.Val().String()
	if back, err := types.Eval(token.NewFileSet(), nil, token.NoPos, short); err == nil && back.Value.ExactString() == c.Val().ExactString() {
		return short
	}
	return c.Val().ExactString()
}

type apiLister struct {
	qualify types.Qualifier
	lines   []string
}

func (w *apiLister) add(words ...string) {
	w.lines = append(w.lines, strings.TrimSpace(strings.Join(words, " ")))
}

// text spells a type. It leaves out the names of a function's parameters, which are free to change.
func (w *apiLister) text(t types.Type) string {
	sig, ok := t.(*types.Signature)
	if !ok || sig.TypeParams() != nil {
		return types.TypeString(t, w.qualify)
	}
	unnamed := func(tuple *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range tuple.Variables() {
			vars = append(vars, types.NewParam(token.NoPos, nil, "", v.Type()))
		}
		return types.NewTuple(vars...)
	}
	bare := types.NewSignatureType(nil, nil, nil, unnamed(sig.Params()), unnamed(sig.Results()), sig.Variadic())
	return types.TypeString(bare, w.qualify)
}

func (w *apiLister) addType(obj *types.TypeName) {
	name, t := obj.Name(), obj.Type()
	if obj.IsAlias() {
		w.add("type", name, "=", w.text(types.Unalias(t)))
	}
	switch u := t.Underlying().(type) {
	case *types.Struct:
		w.add("type", name, "struct")
		if types.Comparable(t) {
			w.add("type", name, "is comparable")
		}
		for i := range u.NumFields() {
			if f := u.Field(i); f.Exported() {
				w.add("field", name+"."+f.Name(), w.text(f.Type()), u.Tag(i))
			}
		}
	case *types.Interface:
		// Callers can implement an open interface, so even a new method breaks them.
		if slices.ContainsFunc(slices.Collect(u.Methods()), func(m *types.Func) bool { return !m.Exported() }) {
			w.add("type", name, "sealed interface")
		} else {
			w.add("type", name, fmt.Sprintf("interface of %d methods", u.NumMethods()))
		}
	default:
		w.add("type", name, w.text(u))
	}
	for _, receiver := range []types.Type{t, types.NewPointer(t)} {
		for m := range types.NewMethodSet(receiver).Methods() {
			onValue := types.NewMethodSet(t).Lookup(obj.Pkg(), m.Obj().Name()) != nil
			if m.Obj().Exported() && onValue == (receiver == t) {
				w.add("method", "("+w.text(receiver)+")."+m.Obj().Name(), w.text(m.Type()))
			}
		}
	}
}

func TestAPIGuardTellsChangesApart(t *testing.T) {
	const before = `package p
		const Limit = 1.0000001
		var Default T
		type T struct { N int "json:\"n\""; hidden int }
		type Open interface { A() }
		type Sealed interface { a() }
		func (T) M(x int) {}
		func F(xs ...int) {}`
	lines := func(source string) []string {
		fset := token.NewFileSet()
		file, err := parser.ParseFile(fset, "p.go", source, 0)
		if err != nil {
			t.Fatal(err)
		}
		pkg, err := new(types.Config).Check("p", fset, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return apiLines(pkg)
	}
	record := apiHeader + strings.Join(lines(before), "\n")
	for _, c := range []struct {
		old, new     string
		breaks, adds bool
	}{
		{"x int", "y int", false, false},
		{"hidden int", "other string", false, false},
		{"a()", "a(); b()", false, false},
		{"hidden", "Shown", false, true},
		{"var Default T", "", true, false},
		{"hidden int", "hidden []int", true, false},
		{"1.0000001", "1.0000002", true, true},
		{"N int", "N int64", true, true},
		{`n\"`, `n,omitempty\"`, true, true},
		{"A()", "A(); B()", true, true},
		{"(T) M", "(*T) M", true, true},
		{"...int", "[]int", true, true},
	} {
		gone, added := apiCompare(record, lines(strings.Replace(before, c.old, c.new, 1)))
		if (len(gone) > 0) != c.breaks || (len(added) > 0) != c.adds {
			t.Errorf("%q to %q: gone %q, added %q", c.old, c.new, gone, added)
		}
	}
}
