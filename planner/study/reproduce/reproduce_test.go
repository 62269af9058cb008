package reproduce

import (
	"context"
	"errors"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"muster/planner"
	"muster/planner/lp"
	"muster/planner/study"
)

// run carries out one experiment and checks its files.
func run(t *testing.T, b *bench, name string) *Table {
	t.Helper()
	b.Dir = t.TempDir()
	tables, err := b.runAll(t.Context(), []string{name})
	if errors.Is(err, lp.ErrNotInstalled) && os.Getenv("CI") != "true" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	sheet, err := os.ReadFile(filepath.Join(b.Dir, name+".csv"))
	if err != nil || strings.Count(string(sheet), "\n") != len(tables[0].Rows)+1 {
		t.Errorf("the CSV file is %q, %v", sheet, err)
	}
	picture, err := os.Open(filepath.Join(b.Dir, name+".png"))
	if err != nil {
		t.Fatal(err)
	}
	defer picture.Close()
	if _, err := png.Decode(picture); err != nil {
		t.Error(err)
	}
	for _, row := range tables[0].Rows {
		if len(row) != len(tables[0].Columns) {
			t.Fatalf("a row does not match the columns:\n%v", tables[0])
		}
	}
	return tables[0]
}

func TestTimeOutsAreShownAsSuch(t *testing.T) {
	b := &bench{Options: Options{TimeLimit: time.Nanosecond}, yieldFields: 9, yieldRows: 1, fieldCounts: []int{5, 6, 7}, windowSides: []int{1, 2, 3}}
	for _, name := range []string{"fields", "windows"} {
		if table := run(t, b, name); table.Rows[0][1] != "time-out" || table.Rows[2][1] != "not run" {
			t.Errorf("got\n%v", table)
		}
	}
	if table := run(t, b, "yield"); !slices.Equal(table.Rows[0][:4], []string{"0.1", "0.9", "3.61", "time-out"}) {
		t.Errorf("got\n%v", table)
	}
}

func TestHeat(t *testing.T) {
	table := run(t, &bench{Options: Options{TimeLimit: time.Hour}}, "heat")
	paper, _ := strconv.Atoi(table.Rows[0][1])
	auto, _ := strconv.Atoi(table.Rows[2][1])
	if paper == 0 || auto <= paper || strings.Contains(table.Rows[2][2], "short") {
		t.Errorf("got\n%v", table)
	}
}

func TestPresenceAgreesWithTheCertificate(t *testing.T) {
	m, err := generate(study.Patrol{Officers: 3, Window: 3, Slip: 0.2, Probability: 0.9})
	if err != nil {
		t.Fatal(err)
	}
	p, err := planner.Plan(t.Context(), m, planner.Options{})
	if err != nil {
		t.Fatal(err)
	}
	heat, reward := presence(m, p.Policies), 0.0
	for area, officers := range heat {
		reward += officers * m.Map.Areas[area].Reward * float64(m.Horizon+1)
	}
	if math.Abs(floats.Sum(heat)-3) > 1e-9 || math.Abs(reward-p.Certificate.Reward) > 1e-6 {
		t.Errorf("%v officers earn %v; the certificate says %v", floats.Sum(heat), reward, p.Certificate.Reward)
	}
}

func TestInterruptionIsNotATimeOut(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if tables, err := Run(ctx, nil, Options{Dir: t.TempDir(), TimeLimit: time.Hour}); len(tables) > 0 || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", tables, err)
	}
}

func TestTheLimitCountsAChildsTime(t *testing.T) {
	ctx, cancel := withCPULimit(t.Context(), time.Second)
	defer cancel()
	busy := exec.CommandContext(ctx, "sh", "-c", "while :; do :; done")
	if err := busy.Run(); busy.ProcessState == nil {
		t.Fatal(err)
	}
	if used := busy.ProcessState.UserTime() + busy.ProcessState.SystemTime(); used > 10*time.Second {
		t.Errorf("the child ran for %v", used)
	}
}
