namespace RbfGen

open System
open System.Globalization
open System.IO

/// A picture that has not been drawn yet. Plot makes, changes and saves it.
[<Sealed>]
type Figure internal (draw: ScottPlot.Plot -> unit) =
    member internal _.Draw(plot: ScottPlot.Plot) : unit = draw plot

/// Plots with axes, as PNG or SVG. They need no display.
[<RequireQualifiedAccess>]
module Plot =
    /// These are the sizes in pixels of a picture on its own, and of one among panels.
    let private pictureSize: int * int = 900, 780

    let private panelSize: int * int = 560, 460

    /// The level lines of a map cut its range into this many bands.
    let private bands: int = 16

    /// A legend with more names than this would hide the picture.
    let private longestLegend: int = 12

    let private andThen (change: ScottPlot.Plot -> unit) (figure: Figure) : Figure =
        Figure(fun plot ->
            figure.Draw plot
            change plot)

    let private ticks (format: float -> string) : ScottPlot.TickGenerators.NumericAutomatic =
        ScottPlot.TickGenerators.NumericAutomatic(LabelFormatter = format)

    let private plain (value: float) : string =
        (value + 0.0).ToString("G9", CultureInfo.InvariantCulture)

    let private power (exponent: float) : string =
        (10.0 ** exponent).ToString("G2", CultureInfo.InvariantCulture)

    let private curves
        (alongX: float -> float, alongY: float -> float)
        (marker: float32)
        (series: (string * (float * float) seq) seq)
        : Figure =
        let drawn =
            [
                for name, points in series -> name, Array.unzip [| for x, y in points -> alongX x, alongY y |]
            ]

        Figure(fun plot ->
            for name, (xs, ys) in drawn do
                plot.Add.Scatter(xs, ys, LegendText = name, MarkerSize = marker, LineWidth = 2f)
                |> ignore)

    /// Named curves through (x, y) points.
    let line (series: (string * #seq<float * float>) seq) : Figure =
        curves (id, id) 0f [ for name, points in series -> name, points :> _ seq ]

    /// Named curves with a logarithmic y axis. Points whose y is not positive are left out.
    let semilog (series: (string * #seq<float * float>) seq) : Figure =
        curves
            (id, log10)
            5f
            [
                for name, points in series -> name, points |> Seq.filter (fun (_, y) -> y > 0.0)
            ]
        |> andThen (fun plot -> plot.Axes.Left.TickGenerator <- ticks power)

    /// The slope of log error against log size, by least squares.
    let order (points: (float * float) seq) : float =
        let sizes, errors =
            Array.unzip [| for size, error in points -> log size, log error |]

        let struct (_, slope) = MathNet.Numerics.Fit.Line(sizes, errors)
        slope

    /// Named curves of (size, error) on logarithmic axes. The legend gives each one's fitted order.
    let convergence (series: (string * #seq<float * float>) seq) : Figure =
        if
            series
            |> Seq.exists (fun (_, points) ->
                Seq.length points < 2
                || points |> Seq.exists (fun (x, y) -> not (x > 0.0 && y > 0.0)))
        then
            Refusal.argument
                (nameof series)
                "A logarithmic plot needs at least two points in each curve, with positive sizes and errors."

        curves
            (log10, log10)
            7f
            [
                for name, points in series ->
                    String.Format(CultureInfo.InvariantCulture, "{0} (order {1:0.0})", name, order points),
                    points :> _ seq
            ]
        |> andThen (fun plot ->
            // Falling curves leave the lower left corner free.
            if series |> Seq.forall (fun (_, points) -> order points < 0.0) then
                plot.Legend.Alignment <- ScottPlot.Alignment.LowerLeft

            plot.Axes.Bottom.TickGenerator <- ticks power
            plot.Axes.Left.TickGenerator <- ticks power)

    let private requireField (dimension: int) (count: int) (values: float[]) : unit =
        if
            dimension <> 2
            || values.Length <> count
            || count = 0
            || not (Array.forall Double.IsFinite values)
        then
            Refusal.argument
                (nameof values)
                $"A map needs points in the plane, and a finite value for each: there are {count} points in {dimension} dimension(s), and {values.Length} values."

    let private rangeOf (values: float[]) : ScottPlot.Range =
        let known = Array.filter Double.IsFinite values

        let low, high =
            if known.Length = 0 then
                0.0, 0.0
            else
                Array.min known, Array.max known

        if high > low then
            ScottPlot.Range(low, high)
        else
            ScottPlot.Range(low - 1.0, high + 1.0)

    let private colourBar (values: float[]) (plot: ScottPlot.Plot) : unit =
        let scale =
            { new ScottPlot.IHasColorAxis with
                member _.GetRange() = rangeOf values
                member _.Colormap = ScottPlot.Colormaps.Viridis()
            }

        plot.Add.ColorBar(scale).Axis.TickGenerator <- ticks plain

    let private colourOf (values: float[]) : float -> ScottPlot.Color =
        let colours = ScottPlot.Colormaps.Viridis()
        let range = rangeOf values
        fun value -> colours.GetColor(range.Normalize value)

    /// Points in the plane, coloured by their values.
    let scatter (points: PointSet) (values: float[]) : Figure =
        requireField points.Dimension points.Count values

        Figure(fun plot ->
            let colour = colourOf values

            // The marks shrink with their spacing, within what can be seen and told apart.
            let size = float32 (Math.Clamp(400.0 / sqrt (float points.Count), 2.0, 9.0))

            for i in 0 .. points.Count - 1 do
                plot.Add.Marker(points[i].X, points[i].Y, ScottPlot.MarkerShape.FilledCircle, size, colour values[i])
                |> ignore

            colourBar values plot)

    let private colours (grid: Grid) (values: float[]) : Figure =
        Figure(fun plot ->
            let width, height = grid.Counts[0], grid.Counts[1]

            let map =
                plot.Add.Heatmap(
                    Array2D.init height width (fun row column -> values[(height - 1 - row) * width + column])
                )

            let half (axis: int) =
                if grid.Step axis > 0.0 then grid.Step axis / 2.0 else 0.5

            map.Colormap <- ScottPlot.Colormaps.Viridis()
            map.ManualRange <- rangeOf values

            map.Rectangle <-
                ScottPlot.CoordinateRect(
                    grid.Lower[0] - half 0,
                    grid.Upper[0] + half 0,
                    grid.Lower[1] - half 1,
                    grid.Upper[1] + half 1
                )

            plot.Axes.Margins(0.0, 0.0)
            colourBar values plot)

    /// A field on a plane grid, as colours.
    let heatMap (grid: Grid) (values: float[]) : Figure =
        requireField grid.Counts.Count grid.Count values
        colours grid values

    /// A picture of a solid: a map with no axes, whose pixels are darkened by shares from 0 to 1. NaN is the background.
    let internal shaded (pixels: Grid) (values: float[]) (shades: float[]) : Figure =
        let width = pixels.Counts[0]
        let height = pixels.Counts[1]

        let opacity (row: int) (column: int) =
            byte (255.0 * shades[(height - 1 - row) * width + column])

        colours pixels values
        |> andThen (fun plot ->
            let veil = plot.Add.Heatmap(Array2D.zeroCreate<float> height width)
            veil.Colormap <- ScottPlot.Colormaps.Grayscale()
            veil.ManualRange <- ScottPlot.Range(0.0, 1.0)
            veil.AlphaMap <- Array2D.init height width opacity
            veil.Rectangle <- ScottPlot.CoordinateRect(-0.5, float width - 0.5, -0.5, float height - 0.5)
            veil.Update()
            plot.HideGrid() |> ignore
            plot.Axes.Left.TickGenerator <- ScottPlot.TickGenerators.EmptyTickGenerator()
            plot.Axes.Bottom.TickGenerator <- ScottPlot.TickGenerators.EmptyTickGenerator()
            plot.Axes.SquareUnits())

    /// The segments in which a level crosses the triangles of a grid. A triangle with a NaN has none.
    let internal levelLine (grid: Grid) (values: float[]) (level: float) : ScottPlot.CoordinateLine seq =
        let width = grid.Counts[0]
        let points = grid.Points

        // Both triangles of an edge take its ends in the same order, so their segments meet exactly.
        let crossing (first: int, second: int) =
            let i, j = min first second, max first second

            if (values[i] < level) = (values[j] < level) then
                None
            else
                let share = (level - values[i]) / (values[j] - values[i])

                Some(
                    ScottPlot.Coordinates(
                        Double.Lerp(points[i].X, points[j].X, share),
                        Double.Lerp(points[i].Y, points[j].Y, share)
                    )
                )

        seq {
            for i in 0 .. grid.Count - width - 2 do
                // The cell at i is cut along its diagonal, so each triangle has one of these two corners.
                let corners = if i % width = width - 1 then [] else [ i + 1; i + width ]

                for corner in corners do
                    match List.choose crossing [ i, corner; corner, i + width + 1; i + width + 1, i ] with
                    | [ a; b ] when Double.IsFinite(a.X + b.X) -> ScottPlot.CoordinateLine(a, b)
                    | _ -> ()
        }

    /// NaN leaves a place blank.
    let internal maskedContour (grid: Grid) (values: float[]) : Figure =
        colours grid values
        |> andThen (fun plot ->
            let range = rangeOf values

            for k in 1 .. bands - 1 do
                let level = Double.Lerp(range.Min, range.Max, float k / float bands)

                for segment in levelLine grid values level do
                    plot.Add.Line(segment).LineColor <- ScottPlot.Colors.Black.WithAlpha 0.45)

    let internal squareUnits (figure: Figure) : Figure = figure |> andThen _.Axes.SquareUnits()

    /// A field on a plane grid, as colours under its level lines.
    let contour (grid: Grid) (values: float[]) : Figure =
        requireField grid.Counts.Count grid.Count values
        maskedContour grid values

    /// Nodes in up to three dimensions, with a colour for each name. A solid shows its boundary nodes from above one corner.
    let nodes (set: NodeSet) : Figure =
        // In space, the picture's axes are (0.8, 0.6, 0) and (-0.36, 0.48, 0.8). The viewer is along their cross product.
        let place (p: Point) : float * float =
            match p.Dimension with
            | 1 -> p.X, 0.0
            | 2 -> p.X, p.Y
            | 3 -> 0.8 * p.X + 0.6 * p.Y, 0.8 * p.Z + 0.48 * p.Y - 0.36 * p.X
            | _ -> Refusal.argument (nameof set) "Nodes can be drawn in up to three dimensions."

        let facesViewer (i: int) : bool =
            let normal = set.Normals[i]
            set.Dimension < 3 || 0.48 * normal.X - 0.64 * normal.Y + 0.6 * normal.Z > 0.0

        let shown = List.filter facesViewer [ 0 .. set.Count - 1 ]

        let nameOf (i: int) =
            set.NamesOf i |> Array.tryHead |> Option.defaultValue "inside"

        let groups =
            [
                for name, members in List.groupBy nameOf shown ->
                    name, Array.unzip [| for i in members -> place set.Points[i] |]
            ]

        Figure(fun plot ->
            let size = float32 (Math.Clamp(250.0 / sqrt (float shown.Length), 1.5, 8.0))

            for name, (xs, ys) in groups do
                plot.Add.ScatterPoints(
                    xs,
                    ys,
                    MarkerSize = size,
                    LegendText = (if groups.Length <= longestLegend then name else "")
                )
                |> ignore

            plot.Axes.SquareUnits())

    /// Adds marks at (x, y) points.
    let marks (points: (float * float) seq) (figure: Figure) : Figure =
        let xs, ys = Array.unzip (Array.ofSeq points)

        figure
        |> andThen (fun plot ->
            plot.Add.Markers(xs, ys, ScottPlot.MarkerShape.FilledCircle, 4f, ScottPlot.Colors.OrangeRed)
            |> ignore)

    /// Makes the picture reach the origin.
    let internal fromZero (figure: Figure) : Figure =
        figure
        |> andThen (fun plot ->
            plot.Axes.AutoScale()
            let limits = plot.Axes.GetLimits()
            plot.Axes.SetLimits(0.0, limits.Right, 0.0, limits.Top))

    let private printable (text: string) : string =
        String.map (fun letter -> if Char.IsControl letter then ' ' else letter) text

    /// Adds a title.
    let title (text: string) (figure: Figure) : Figure =
        figure |> andThen _.Title(printable text)

    /// Names the axes.
    let labels (x: string) (y: string) (figure: Figure) : Figure =
        figure
        |> andThen (fun plot ->
            plot.XLabel(printable x)
            plot.YLabel(printable y))

    let internal isSvg (path: string) : bool =
        match (nonNull (Path.GetExtension path)).ToLowerInvariant() with
        | ".svg" -> true
        | ".png" -> false
        | _ -> raise (InputException $"{path}: a picture is written as .png or .svg. Use one of these endings.")

    let private drawn (figure: Figure) : ScottPlot.Plot =
        NativeDrawing.ensure ()
        Typeface.ensure ()
        let plot = new ScottPlot.Plot()
        plot.Axes.Bottom.TickGenerator <- ticks plain
        plot.Axes.Left.TickGenerator <- ticks plain
        figure.Draw plot
        plot

    /// The bytes of the picture, in the format of the path's ending.
    let internal render (path: string) (figure: Figure) : byte[] =
        use plot = drawn figure
        let width, height = pictureSize

        if isSvg path then
            Text.Encoding.UTF8.GetBytes(plot.GetSvgXml(width, height))
        else
            plot.GetImageBytes(width, height, ScottPlot.ImageFormat.Png)

    /// Writes a .png or .svg file.
    let save (path: string) (figure: Figure) : unit =
        let bytes = render path figure
        AtomicFile.Write(path, fun stream -> stream.Write bytes)

    /// The bytes of pictures in rows of up to four, in the format of the path's ending.
    let internal renderPanels (path: string) (figures: Figure seq) : byte[] =
        let plots = [| for figure in figures -> drawn figure |]
        let panels = ScottPlot.Multiplot()
        let columns = min 4 plots.Length
        let rows = (plots.Length + columns - 1) / columns
        let width, height = fst panelSize * columns, snd panelSize * rows
        panels.Subplots.RemoveAt 0
        plots |> Array.iter panels.Subplots.Add
        panels.Layout <- ScottPlot.MultiplotLayouts.Grid(rows, columns)

        try
            if isSvg path then
                use stream = new MemoryStream()

                // The picture is complete once its canvas is closed.
                using
                    (SkiaSharp.SKSvgCanvas.Create(SkiaSharp.SKRect.Create(float32 width, float32 height), stream))
                    (fun canvas -> panels.Render(canvas, ScottPlot.PixelRect(float32 width, float32 height)))

                stream.ToArray()
            else
                use image = ScottPlot.IMultiplotExtensions.Render(panels, width, height)
                image.GetImageBytes()
        finally
            plots |> Array.iter _.Dispose()

    /// Writes pictures in rows of up to four, as one .png file.
    let savePanels (path: string) (figures: Figure seq) : unit =
        if isSvg path || Seq.isEmpty figures then
            raise (InputException $"{path}: panels are at least one picture, written as .png. Use that ending.")

        let bytes = renderPanels path figures
        AtomicFile.Write(path, fun stream -> stream.Write bytes)
