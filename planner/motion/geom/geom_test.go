package geom

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomVec(r *rand.Rand, size float64) Vec { return Vec{size * r.Float64(), size * r.Float64()} }

func (s Segment) at(t float64) Vec { return s.A.Add(s.B.Sub(s.A).Scale(t)) }

func TestGapMatchesSampling(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		s, u := Segment{randomVec(r, 1), randomVec(r, 1)}, Segment{randomVec(r, 1), randomVec(r, 1)}
		want := math.Inf(1)
		for k := range 1001 {
			want = min(want, math.Sqrt(u.Dist2(s.at(float64(k)/1000))))
		}
		if got := math.Sqrt(s.Gap2(u)); math.Abs(got-want) > 1e-3 {
			t.Fatalf("gap between %v and %v is %g, want %g", s, u, got, want)
		}
	}
}

func TestSweepEndsAtFirstTouch(t *testing.T) {
	const radius = 0.1
	r := rand.New(rand.NewPCG(2, 1))
	for range 2000 {
		s, p, way := Segment{randomVec(r, 1), randomVec(r, 1)}, randomVec(r, 1), Direction(7*r.Float64())
		if s.Dist2(p) < radius*radius {
			continue
		}
		free := s.Sweep(p, way, radius)
		path := Segment{p, p.Add(way.Scale(min(free, 5)))}
		gap := math.Sqrt(path.Gap2(s))
		if gap < radius-1e-9 || free < 5 && math.Abs(math.Sqrt(s.Dist2(path.B))-radius) > 1e-9 {
			t.Fatalf("sweep from %v along %v to %v is %g, leaving a gap of %g", p, way, s, free, gap)
		}
	}
}

func TestRectExit(t *testing.T) {
	r := Rect{Vec{0, 0}, Vec{4, 2}}
	for _, c := range []struct {
		p, way Vec
		want   float64
	}{
		{Vec{1, 1}, Vec{1, 0}, 3},
		{Vec{1, 1}, Vec{0.6, -0.8}, 1.25},
		{Vec{5, 1}, Vec{1, 0}, 0},
		{Vec{5, 1}, Vec{-1, 0}, 5},
	} {
		if got := r.Exit(c.p, c.way); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("exit from %v along %v is %g, want %g", c.p, c.way, got, c.want)
		}
	}
}

func TestPolygonContainsNotItsHollow(t *testing.T) {
	ell := Polygon{{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}}
	for p, want := range map[Vec]bool{{0.5, 1}: true, {1.5, 0.5}: true, {1.5, 1.5}: false, {-1, 1}: false} {
		if ell.Contains(p) != want {
			t.Errorf("Contains(%v) is not %v", p, want)
		}
	}
}

func TestGridMatchesExhaustiveSearch(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 1))
	var g Grid
	for round := range 200 {
		points := make([]Vec, r.IntN(150))
		for i := range points {
			points[i] = randomVec(r, 10)
		}
		if round%3 == 0 {
			points = append(points, Vec{math.NaN(), 0}, Vec{0, math.Inf(1)}, Vec{1e300, -1e300}, Vec{-1e9, 5})
		}
		g.Build(points, 0.1+r.Float64())
		p, radius, count := randomVec(r, 12), 4*r.Float64(), r.IntN(12)
		var want []Hit
		for i, q := range points {
			if d := q.Sub(p).Len2(); d < radius*radius {
				want = append(want, Hit{i, d})
			}
		}
		byDistance := func(a, b Hit) int { return cmp.Compare(a.Dist2, b.Dist2) }
		slices.SortFunc(want, byDistance)
		if got := slices.SortedFunc(slices.Values(g.Near(nil, p, radius)), byDistance); !slices.Equal(got, want) {
			t.Fatalf("Near found %v, want %v", got, want)
		}
		if got := g.Nearest(nil, p, radius, count); !slices.Equal(got, want[:min(count, len(want))]) {
			t.Fatalf("the %d nearest are %v, want the first of %v", count, got, want)
		}
	}
}
