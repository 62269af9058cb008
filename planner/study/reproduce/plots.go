package reproduce

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"muster/planner/mission"
)

// Lines differ in shape as well as colour. The colours are Okabe and Ito's,
// which the colour-blind can tell apart.
var (
	colours = []color.NRGBA{{0, 0, 0, 255}, {0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}}
	shapes  = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.SquareGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.BoxGlyph{}}
)

// savePlots draws the plots side by side in NAME.png.
func savePlots(dir, name string, plots []*plot.Plot) error {
	const width, height, dots, gap = 9 * vg.Inch, 4.2 * vg.Inch, 110, 3 * vg.Millimeter
	image := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dots))
	tiles := draw.Tiles{Rows: 1, Cols: len(plots), PadX: gap, PadTop: gap, PadBottom: gap, PadLeft: gap, PadRight: gap}
	for k, canvas := range plot.Align([][]*plot.Plot{plots}, tiles, draw.New(image))[0] {
		plots[k].Draw(canvas)
	}
	var file bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: image}).WriteTo(&file); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, name+".png"), file.Bytes(), 0o666)
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Legend.TextStyle.Font.Size, p.Legend.Padding = 10, 3
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid)
	return p
}

func ticks[T int | float64](values ...T) (marks plot.ConstantTicks) {
	for _, v := range values {
		marks = append(marks, plot.Tick{Value: float64(v), Label: fmt.Sprint(v)})
	}
	return marks
}

// withPoint adds a point to a line, unless its y is NaN.
func withPoint(line plotter.XYs, x, y float64) plotter.XYs {
	if math.IsNaN(y) {
		return line
	}
	return append(line, plotter.XY{X: x, Y: y})
}

// addLine adds the k-th line of a plot, and to its legend if it has a name.
func addLine(p *plot.Plot, k int, name string, points plotter.XYs) error {
	line, marks, err := plotter.NewLinePoints(points)
	if err != nil {
		return err
	}
	line.Color, marks.Color, marks.Shape, marks.Radius = colours[k], colours[k], shapes[k], 3
	if name != "" {
		p.Legend.Add(name, line, marks)
	}
	if len(points) > 0 {
		p.Add(line, marks)
	}
	return nil
}

// timePlot draws CPU time against size. Runs that did not finish are crosses
// above all others, in a row for each method.
func timePlot(title, x string, sizes []int, methods []method, trials [][]trial) (*plot.Plot, error) {
	const fastest, room, rowHeight = 0.01, 1.3, 1.6 // seconds, and two factors
	p, top := newPlot(title, x, "CPU seconds"), 1.0
	for _, t := range slices.Concat(trials...) {
		top = max(top, 2*t.cpu)
	}
	for k, by := range methods {
		var points plotter.XYs
		for n, row := range trials {
			if row[k].finished() {
				points = withPoint(points, float64(sizes[n]), max(row[k].cpu, fastest))
			} else if row[k].outcome != skipped {
				at := plotter.XY{X: float64(sizes[n]), Y: top * math.Pow(rowHeight, float64(k))}
				if err := addCross(p, k, at, string(row[k].outcome)); err != nil {
					return nil, err
				}
			}
		}
		if err := addLine(p, k, by.name, points); err != nil {
			return nil, err
		}
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = float64(sizes[0])/room, float64(slices.Max(sizes))*room, fastest, top*math.Pow(rowHeight, float64(len(methods)))
	decades := []float64{0.01, 0.1, 1, 10, 100, 1000, 10000}
	p.X.Scale, p.Y.Scale = plot.LogScale{}, plot.LogScale{}
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks(sizes...), ticks(slices.DeleteFunc(decades, func(y float64) bool { return y > top })...)
	return p, nil
}

func addCross(p *plot.Plot, k int, at plotter.XY, text string) error {
	cross, err := plotter.NewScatter(plotter.XYs{at})
	if err != nil {
		return err
	}
	cross.Color, cross.Shape, cross.Radius = colours[k], draw.CrossGlyph{}, 5
	label, err := plotter.NewLabels(plotter.XYLabels{XYs: plotter.XYs{at}, Labels: []string{text}})
	if err != nil {
		return err
	}
	label.TextStyle[0].Color, label.Offset = colours[k], vg.Point{X: 6, Y: -3}
	p.Add(cross, label)
	return nil
}

// heatMap lays a number per area on a map that has no walls.
type heatMap struct {
	*mission.Map
	heat []float64
}

func (h heatMap) Dims() (cols, rows int) { return h.Cols, h.Rows }
func (h heatMap) X(col int) float64      { return float64(col) }
func (h heatMap) Y(up int) float64       { return float64(up) }
func (h heatMap) Z(col, up int) float64  { return h.heat[h.At(h.Rows-1-up, col)] }

// oranges is a palette from white to orange, on all of which black text reads.
type oranges struct{}

func (oranges) Colors() (shades []color.Color) {
	for shade := range 128 {
		shades = append(shades, color.NRGBA{uint8(255 - shade/5), uint8(255 - shade*5/4), uint8(255 - 2*shade), 255})
	}
	return shades
}

// heatPlots draws maps on one scale. Each area shows its number, and below it
// its reward, with a * if it has a label.
func heatPlots(area *mission.Map, names []string, heats [][]float64) (plots []*plot.Plot, err error) {
	for k, heat := range heats {
		var texts plotter.XYLabels
		for n, a := range area.Areas {
			star := ""
			if len(a.Labels) > 0 {
				star = "*"
			}
			texts.XYs = append(texts.XYs, plotter.XY{X: float64(a.Col), Y: float64(area.Rows - 1 - a.Row)})
			texts.Labels = append(texts.Labels, fmt.Sprintf("%.2f\n(%v%s)", heat[n], a.Reward, star))
		}
		labels, err := plotter.NewLabels(texts)
		if err != nil {
			return nil, err
		}
		for n := range labels.TextStyle {
			labels.TextStyle[n].XAlign, labels.TextStyle[n].YAlign = draw.XCenter, draw.YCenter
		}
		shades := plotter.NewHeatMap(heatMap{area, heat}, oranges{})
		shades.Min, shades.Max = 0, slices.Max(slices.Concat(heats...))
		p := plot.New()
		p.Title.Text = names[k] + "\naverage officers (crimes, * critical)"
		p.Add(shades, labels)
		p.HideAxes()
		plots = append(plots, p)
	}
	return plots, nil
}
