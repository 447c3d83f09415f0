// Package chart draws the pictures of the command and of the examples. The library does not import it.
// A program gets a plot from [Plan] or [Frontier], or starts its own with [New], and ends with [Write] or [Save].
package chart

import (
	"bytes"
	"cmp"
	"image/color"
	"io"
	"math"
	"os"
	"path/filepath"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// These are the colours of the pictures. Navy is for what a plan buys or costs.
var (
	Blue   = color.RGBA{R: 0x8c, G: 0xbe, B: 0xe6, A: 0xff}
	Orange = color.RGBA{R: 0xf5, G: 0xa0, B: 0x46, A: 0xff}
	Navy   = color.RGBA{R: 0x0a, G: 0x28, B: 0x5a, A: 0xff}
)

// New returns an empty plot with a title and labelled axes.
func New(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding = title, 8
	p.X.Label.Text, p.Y.Label.Text = x, y
	p.Legend.Top, p.Legend.Padding = true, 4
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.Legend.TextStyle,
		&p.X.Label.TextStyle, &p.X.Tick.Label,
		&p.Y.Label.TextStyle, &p.Y.Tick.Label,
	} {
		style.Font.Variant = "Sans"
	}
	return p
}

// Week returns the ticks of a week that starts on Monday at 0.
func Week(day float64) (ticks plot.ConstantTicks) {
	for i, name := range []string{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"} {
		midnight, noon := float64(i)*day, (float64(i)+0.5)*day
		ticks = append(ticks, plot.Tick{Value: midnight}, plot.Tick{Value: noon, Label: name})
	}
	return ticks
}

// Figure writes a number with some decimals, and with commas between its thousands.
func Figure(v float64, decimals int) string {
	return message.NewPrinter(language.English).Sprintf("%.*f", decimals, v)
}

// Numbers returns round ticks for an axis on which the user's 1 is unit long. If whole is true, they are whole numbers.
func Numbers(unit float64, whole bool) plot.Ticker {
	const most = 7 // steps between ticks
	return plot.TickerFunc(func(from, to float64) (ticks []plot.Tick) {
		from, to = from/unit, to/unit
		power := math.Floor(math.Log10((to - from) / most))
		if whole {
			power = max(power, 0)
		}
		step := math.Pow(10, power)
		for _, factor := range []float64{2, 2.5, 2} {
			if to-from > most*step {
				step *= factor
			}
		}
		for i := range most + 1 {
			if at := (math.Ceil(from/step) + float64(i)) * step; at <= to {
				label := Figure(at, int(max(-math.Floor(math.Log10(step)), 0)))
				ticks = append(ticks, plot.Tick{Value: at * unit, Label: label})
			}
		}
		return ticks
	})
}

// legendAside moves the legend to the right of a plot, where [Write] leaves room for it.
func legendAside(p *plot.Plot) {
	const gap = 8
	p.Legend.YOffs = -4
	p.Legend.TextStyle.Font.Size = 10
	p.Legend.XOffs = p.Legend.Rectangle(draw.Canvas{}).Size().X + gap
}

// Write writes plots below each other in the format png, svg or pdf, with a margin, which [plot.Plot.Save] does not
// leave.
func Write(w io.Writer, format string, plots ...*plot.Plot) error {
	const (
		width  = 9 * vg.Inch
		height = 3.4 * vg.Inch // of each plot
		margin = 10
	)
	canvas, err := draw.NewFormattedCanvas(width, vg.Length(len(plots))*height, format)
	if err != nil {
		return err
	}
	var aside vg.Length
	for _, p := range plots {
		aside = max(aside, p.Legend.XOffs)
	}
	for i, p := range plots {
		below, above := vg.Length(len(plots)-1-i)*height, vg.Length(i)*height
		p.Draw(draw.Crop(draw.New(canvas), margin, -margin-aside, below+margin, -above-margin))
	}
	_, err = canvas.WriteTo(w)
	return err
}

// Save writes a plot as a PNG file. It makes the folder if need be.
func Save(p *plot.Plot, folder, name string) error {
	var png bytes.Buffer
	if err := cmp.Or(Write(&png, "png", p), os.MkdirAll(folder, 0o755)); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, name), png.Bytes(), 0o644)
}
