//go:build ros

package msgs

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"testing"
)

// fill gives every field a value of its own, so that two cannot swap unnoticed.
func fill(v reflect.Value, count *int) {
	*count++
	switch {
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), count)
		}
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
		if v.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), 1+*count%2, 2))
		}
		for i := range v.Len() {
			fill(v.Index(i), count)
		}
	case v.Kind() == reflect.String:
		v.SetString(fmt.Sprint("é", *count))
	case v.Kind() == reflect.Bool:
		v.SetBool(*count%2 == 0)
	case v.CanInt():
		v.SetInt(-int64(*count))
	case v.CanUint():
		v.SetUint(uint64(*count))
	default:
		v.SetFloat(float64(*count) / 4)
	}
}

// TestAgreesWithRclpy has ROS 2's own generated code decode every type, name
// its fields, and encode it again.
func TestAgreesWithRclpy(t *testing.T) {
	type record struct {
		Type   string          `json:"type"`
		CDR    []byte          `json:"cdr"`
		Fields json.RawMessage `json:"fields"`
	}
	sent, count := All(), 0
	records := make([]record, len(sent))
	for i, m := range sent {
		fill(reflect.ValueOf(m).Elem(), &count)
		data, err := Marshal(m)
		if err != nil {
			t.Fatal(err)
		}
		records[i] = record{Type: m.TypeName(), CDR: data}
	}
	input, _ := json.Marshal(records)
	python := exec.CommandContext(t.Context(), "python3", "testdata/recode.py")
	python.Stdin, python.Stderr = bytes.NewReader(input), os.Stderr
	output, err := python.Output()
	if err == nil {
		err = json.Unmarshal(output, &records)
	}
	if err != nil || len(records) != len(sent) {
		t.Fatalf("%d answers from rclpy; error: %v", len(records), err)
	}
	byName, byWire := All(), All()
	for i, want := range sent {
		if err := json.Unmarshal(records[i].Fields, byName[i]); err != nil || !reflect.DeepEqual(byName[i], want) {
			t.Errorf("rclpy read %+v as %s (%v)", want, records[i].Fields, err)
		}
		if err := Unmarshal(records[i].CDR, byWire[i]); err != nil || !reflect.DeepEqual(byWire[i], want) {
			t.Errorf("%+v came back from rclpy as %+v (%v)", want, byWire[i], err)
		}
	}
}
