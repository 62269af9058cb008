package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
)

func (b *bench) orca(ctx context.Context) (*table, error) {
	if _, err := execute(ctx, cores, "make", "bench-orca"); err != nil {
		return nil, err
	}
	text, err := os.ReadFile("out/orca.json")
	if err != nil {
		return nil, err
	}
	var rows []struct {
		Agents, Velocities float64
		Differing          int
		Crowd              string
		Muster             float64 `json:"muster_ms"`
		RVO2               float64 `json:"rvo2_ms"`
		Largest            float64 `json:"largest_difference"`
	}
	if err := json.Unmarshal(text, &rows); err != nil {
		return nil, err
	}
	t := newTable("agents", "crowd", "muster", "RVO2", "speed-up", "no slower", "velocities that differ", "largest difference", "same velocities")
	for _, r := range rows {
		t.add(figure(r.Agents, 1), r.Crowd, milliseconds(r.Muster/1e3), milliseconds(r.RVO2/1e3), times(r.RVO2/r.Muster), verdict(r.Muster <= r.RVO2),
			fmt.Sprintf("%d of %s", r.Differing, figure(r.Velocities, 1)), fmt.Sprintf("%.0e m/s", r.Largest), verdict(r.Differing == 0))
	}
	return t, nil
}
