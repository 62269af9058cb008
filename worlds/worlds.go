// Package worlds embeds the example missions.
package worlds

import "embed"

// Files holds each example as NAME.yaml.
//
//go:embed *.yaml
var Files embed.FS
