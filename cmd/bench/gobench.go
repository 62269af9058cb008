package main

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// benchmark is one line of go test -bench.
type benchmark struct {
	name    string             // of the sub-benchmark, if it is one
	metrics map[string]float64 // by unit
}

func (r benchmark) seconds() float64 { return r.metrics["ns/op"] / 1e9 }

var benchmarkLine = regexp.MustCompile(`(?m)^Benchmark\w+/?(\S*?)(?:-\d+)?[ \t]+\d+[ \t]+(.+)$`)

// parseBenchmarks reads the output of go test -bench, in which each result must have some units.
func parseBenchmarks(output string, units ...string) (results []benchmark, err error) {
	for _, match := range benchmarkLine.FindAllStringSubmatch(output, -1) {
		r := benchmark{match[1], map[string]float64{}}
		for fields := strings.Fields(match[2]); len(fields) >= 2; fields = fields[2:] {
			if r.metrics[fields[1]], err = strconv.ParseFloat(fields[0], 64); err != nil {
				return nil, err
			}
		}
		for _, unit := range units {
			if _, ok := r.metrics[unit]; !ok {
				return nil, fmt.Errorf("no %s in %q", unit, match[0])
			}
		}
		results = append(results, r)
	}
	if results == nil {
		return nil, fmt.Errorf("no benchmark ran:\n%s", output)
	}
	return results, nil
}

func goBenchmarks(ctx context.Context, folder, pattern string, runs int, units ...string) ([]benchmark, error) {
	u, err := execute(ctx, cores, "go", "test", "-run", "^$", "-bench", pattern, "-benchtime", fmt.Sprint(runs, "x"), folder)
	if err != nil {
		return nil, fmt.Errorf("%w%s", err, u.output)
	}
	return parseBenchmarks(string(u.output), units...)
}

func (b *bench) localLP(ctx context.Context) (*table, error) {
	t := newTable("mission", "time", "objective", "memory", "target", "")
	for _, name := range []string{"rescue", "patrol-wide"} {
		results, err := goBenchmarks(ctx, "./planner/lp", "^BenchmarkLocalLP$/^"+name+"$", 1, "objective", "peak-MB")
		if err != nil {
			return nil, err
		}
		r := results[0]
		peak := r.metrics["peak-MB"]
		t.add("`"+name+"`", seconds(r.seconds()), figure(r.metrics["objective"], 4), megabytes(peak), "4,000 MB", verdict(peak <= 4000))
	}
	return t, nil
}

func (b *bench) live(ctx context.Context) (*table, error) {
	requests, err := goBenchmarks(ctx, "./nodes/planner", "^BenchmarkRequestToAnswer$", 5, "accepted")
	if err != nil {
		return nil, err
	}
	runs, err := goBenchmarks(ctx, "./nodes/fleet", "^BenchmarkRun$", 3, "x-real-time")
	if err != nil {
		return nil, err
	}
	t := newTable("work", "measured", "target", "")
	for _, r := range requests {
		measured := fmt.Sprintf("%s, %.0f%% accepted", seconds(r.seconds()), 100*r.metrics["accepted"])
		t.add("request to answer: "+strings.ReplaceAll(r.name, "-", " "), measured, "1 s", verdict(r.seconds() <= 1))
	}
	speed := runs[0].metrics["x-real-time"]
	t.add("built-in simulator", times(speed)+" real time", "500×", verdict(speed >= 500))
	return t, nil
}
