package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// A command is repeated, up to mostRuns times, until it has taken repeatFor in all.
const (
	mostRuns  = 9
	repeatFor = 20 * time.Second
)

// planned is what muster plan reported, with its median time and its largest memory.
type planned struct {
	Certified bool     `json:"certified"`
	Reward    float64  `json:"reward"`
	Gap       *float64 `json:"gap_percent"`

	seconds, megabytes float64
}

func (b *bench) planFile() string { return filepath.Join(b.scratch, "plan.json") }

// plan times whole runs of muster plan. One that is not certified is a result.
func (b *bench) plan(ctx context.Context, threads, runs int, mission string, flags ...string) (p planned, err error) {
	var all []usage
	for began := time.Now(); len(all) < runs && time.Since(began) < repeatFor; {
		u, err := execute(ctx, threads, append([]string{muster, "plan", mission, "--json", "-o", b.planFile()}, flags...)...)
		if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode() != 1) {
			return p, err
		}
		if err := json.Unmarshal(u.output, &p); err != nil {
			return p, fmt.Errorf("the report on %s: %w", mission, err)
		}
		u.output = nil
		all, p.megabytes = append(all, u), max(p.megabytes, u.megabytes)
	}
	p.seconds = median(all, func(u usage) float64 { return u.seconds })
	log.Printf("  %s: %s in %s", filepath.Base(mission), p.reward(), seconds(p.seconds))
	return p, nil
}

func (p planned) reward() string {
	if !p.Certified {
		return "not certified"
	}
	return figure(p.Reward, 5)
}

func (p planned) gap() string {
	if p.Gap == nil {
		return "none"
	}
	return fmt.Sprintf("%.2f%%", *p.Gap)
}

// target is something asked of a plan, besides that it be certified.
type target struct {
	text string
	met  func(planned) bool
}

func reward(text string, least float64) target {
	return target{"reward " + text, func(p planned) bool { return p.Reward >= least }}
}

func within(s float64) target {
	return target{fmt.Sprintf("%v s", s), func(p planned) bool { return p.seconds <= s }}
}

func fits(mb float64) target {
	return target{megabytes(mb), func(p planned) bool { return p.megabytes <= mb }}
}

var planTargets = []struct {
	mission string
	targets []target
}{
	{"rescue", []target{
		reward("800.0", 800),
		{"gap 2%", func(p planned) bool { return p.Gap != nil && *p.Gap <= 2 }},
		within(2), within(0.25), fits(200),
	}},
	{"rescue-rough", []target{reward("10% above 438.0", 1.1*438)}},
	{"rescue-dense", []target{reward("800.0", 800), within(10)}},
	{"patrol", []target{reward("11,530", 11530)}},
	{"patrol-wide", []target{reward("24,724", 24724)}},
	{"crops", []target{{"reward above 22,845", func(p planned) bool { return p.Reward > 22845 }}, within(60), fits(2000)}},
	{"pair", []target{reward("within 0.2% of 8.550", 0.998*8.550)}},
	{"relay", []target{reward("8.74", 8.74)}},
	{"squad", []target{reward("within 0.2% of 24.067", 0.998*24.067)}},
}

func (b *bench) plans(ctx context.Context) (*table, error) {
	t := newTable("mission", "time", "memory", "reward", "gap to bound", "targets")
	for _, row := range planTargets {
		p, err := b.plan(ctx, cores, mostRuns, filepath.Join("worlds", row.mission+".yaml"))
		if err != nil {
			return nil, err
		}
		var verdicts []string
		for _, target := range row.targets {
			verdicts = append(verdicts, target.text+": "+verdict(p.Certified && target.met(p)))
		}
		t.add("`"+row.mission+"`", seconds(p.seconds), megabytes(p.megabytes), p.reward(), p.gap(), strings.Join(verdicts, "; "))
	}
	return t, nil
}

func (b *bench) scale(ctx context.Context) (*table, error) {
	const few, many = 1_000, 10_000
	var fleets []planned
	for _, robots := range []int{few, many} {
		path := filepath.Join(b.scratch, fmt.Sprintf("rescue-%d.yaml", robots))
		if err := save(ctx, path, "generate", "rescue", "--robots", strconv.Itoa(robots)); err != nil {
			return nil, err
		}
		p, err := b.plan(ctx, cores, mostRuns, path)
		if err != nil {
			return nil, err
		}
		fleets = append(fleets, p)
	}
	small, large := fleets[0], fleets[1]
	slower, larger := large.seconds/small.seconds, large.megabytes/small.megabytes
	t := newTable("", "1,000 robots", "10,000 robots", "ratio", "target", "")
	t.add("time", seconds(small.seconds), seconds(large.seconds), times(slower), "at most 12×", verdict(slower <= 12))
	t.add("memory", megabytes(small.megabytes), megabytes(large.megabytes), times(larger), "at most 12×, and under 2,000 MB",
		verdict(larger <= 12 && large.megabytes < 2000))
	small.Reward, large.Reward = small.Reward/few, large.Reward/many
	t.add("reward per robot", small.reward(), large.reward(), "", "16", verdict(large.Certified && large.Reward >= 16))
	return t, nil
}

func (b *bench) anytime(ctx context.Context) (*table, error) {
	t, best := newTable("`--time-limit`", "time taken", "reward", "certified, and no worse than with less time"), 0.0
	for k, limit := range []time.Duration{time.Second / 4, time.Second, 4 * time.Second, 15 * time.Second, time.Minute} {
		if k > 0 && limit > b.limit {
			break
		}
		p, err := b.plan(ctx, cores, 1, "worlds/rescue-rough.yaml", "--time-limit", limit.String())
		if err != nil {
			return nil, err
		}
		t.add(fmt.Sprintf("%v s", limit.Seconds()), seconds(p.seconds), p.reward(), verdict(p.Certified && p.Reward >= best))
		if p.Certified {
			best = max(best, p.Reward)
		}
	}
	return t, nil
}
