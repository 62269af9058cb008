package mission_test

import (
	"io/fs"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"

	"muster/planner/mission"
	"muster/worlds"
)

func TestSchemaAgreesWithParse(t *testing.T) {
	compiler := jsonschema.NewCompiler()
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(mission.Schema()))
	if err == nil {
		err = compiler.AddResource("mission.json", document)
	}
	if err != nil {
		t.Fatal(err)
	}
	schema := compiler.MustCompile("mission.json")
	agree := func(text string, valid bool) {
		t.Helper()
		var value any
		if err := yaml.Unmarshal([]byte(text), &value); err != nil {
			t.Fatal(err)
		}
		_, parseErr := mission.Parse("m.yaml", []byte(text))
		if schemaErr := schema.Validate(value); (schemaErr == nil) != valid || (parseErr == nil) != valid {
			t.Errorf("want valid = %v; the schema says %v, and Parse %v, of\n%.300s", valid, schemaErr, parseErr, text)
		}
	}
	names, _ := fs.Glob(worlds.Files, "*.yaml")
	for _, name := range names {
		data, _ := worlds.Files.ReadFile(name)
		agree(string(data), true)
	}
	written, _ := continued(t).Marshal()
	for _, text := range []string{sampler(t), sampler(t, "0.95", "95%"), string(written), fleet(4, "ring"), fleet(4, "{graph: grid, columns: 2}")} {
		agree(text, true)
	}
	for old, changed := range map[string]string{
		"horizon:": "horizn:", "cell:": "size:", "blocked:": "closed:", "when:": "if:", "within:": "inside:", "between:": "ends:",
		"radius: 0.2": "radius: -1", "0.95": "95", ", start: r0c0": "", "graph: line": "graph: tree", "[zoë, b]": "[zoë]",
	} {
		agree(sampler(t, old, changed), false)
	}
}
