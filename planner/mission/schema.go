package mission

import _ "embed"

//go:embed mission.schema.json
var schema string

// Schema returns the JSON Schema of mission files, for editors. [Parse] checks
// more than a schema can, and forgives more, such as keys in capitals.
func Schema() string { return schema }
