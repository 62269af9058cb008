//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"unsafe"
)

// A Section holds the parameters that `-p` arguments and parameter files give
// to the nodes that match a pattern, such as "/**" or "/r1/driver".
type Section struct {
	Nodes string
	// A value is a bool, int64, float64, string or []string. Arrays of other
	// types, which no muster parameter has, are nil.
	Values map[string]any
}

// Parameters returns the sections in the order of the process's arguments.
func (x *Context) Parameters() ([]Section, error) {
	var all *C.rcl_params_t
	if err := check(C.shim_parameters(x.c, &all)); err != nil {
		return nil, fmt.Errorf("cannot read parameters: %w", err)
	}
	if all == nil {
		return nil, nil
	}
	defer C.rcl_yaml_node_struct_fini(all)
	sections := make([]Section, all.num_nodes)
	patterns := unsafe.Slice(all.node_names, all.num_nodes)
	for i, node := range unsafe.Slice(all.params, all.num_nodes) {
		sections[i] = Section{Nodes: C.GoString(patterns[i]), Values: map[string]any{}}
		values := unsafe.Slice(node.parameter_values, node.num_params)
		for k, name := range unsafe.Slice(node.parameter_names, node.num_params) {
			sections[i].Values[C.GoString(name)] = goValue(&values[k])
		}
	}
	return sections, nil
}

func goValue(v *C.rcl_variant_t) any {
	switch {
	case v.bool_value != nil:
		return bool(*v.bool_value)
	case v.integer_value != nil:
		return int64(*v.integer_value)
	case v.double_value != nil:
		return float64(*v.double_value)
	case v.string_value != nil:
		return C.GoString(v.string_value)
	case v.string_array_value != nil:
		var texts []string
		for _, s := range unsafe.Slice(v.string_array_value.data, v.string_array_value.size) {
			texts = append(texts, C.GoString(s))
		}
		return texts
	}
	return nil
}
