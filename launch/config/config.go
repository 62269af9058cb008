// Package config embeds the configuration that muster-ros applies by itself.
package config

import _ "embed" // for go:embed

// FastDDS is the default profile for Fast DDS.
//
//go:embed fastdds.xml
var FastDDS []byte
