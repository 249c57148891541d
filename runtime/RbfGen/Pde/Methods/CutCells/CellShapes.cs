namespace RbfGen;

/// <summary>
/// This names one thing that the shape functions have in a cell. Each is a small matrix on the unknowns.
/// </summary>
/// <param name="Index">Its place among a cell's matrices.</param>
internal readonly record struct ShapePart(int Index)
{
    /// <summary>Gets the value, which is a polynomial.</summary>
    public static ShapePart Value => new(0);

    /// <summary>Gets how far the unknown of each of the cell's own centres is from that polynomial.</summary>
    public static ShapePart Misfit => new(1);

    /// <summary>Returns a component of the projected gradient, which is a polynomial too.</summary>
    public static ShapePart Slope(int axis) => new(2 + axis);
}

/// <summary>These are the shape functions that do not vanish in one cell.</summary>
/// <param name="Centres">Their centres. Those that the value and the misfit involve come first.</param>
/// <param name="ValueWidth">The number of those.</param>
/// <param name="Parts">For each part, a row for each monomial or own centre, with a weight for each centre.</param>
internal sealed record CellShape(int[] Centres, int ValueWidth, double[][] Parts)
{
    public int Width(ShapePart part) => part.Index <= ShapePart.Misfit.Index ? ValueWidth : Centres.Length;

    public int Height(ShapePart part) => Parts[part.Index].Length / Width(part);

    /// <summary>Returns a part of the function that has some unknowns.</summary>
    [MethodImpl(Jit.Hot)]
    public double[] Of(ShapePart part, ReadOnlySpan<double> unknowns)
    {
        int width = Width(part);
        Span<double> own = stackalloc double[width];
        for (int j = 0; j < width; j++)
        {
            own[j] = unknowns[Centres[j]];
        }

        var rows = new double[Height(part)];
        for (int k = 0; k < rows.Length; k++)
        {
            rows[k] = SmallDense.Dot(Parts[part.Index].AsSpan(k * width, width), own);
        }

        return rows;
    }
}

/// <summary>
/// These are the shape functions of moving least squares, as each cell sees them. A function's value in a cell, and its
/// trace on a wall, are the polynomials fitted round their middles. Its gradient is projected onto polynomials by the
/// divergence theorem, from those values alone (Wang and Wu, 2019). Neighbours use one trace, so the weak form passes
/// the patch test and conserves what flows.
/// </summary>
internal sealed class CellShapes
{
    /// <summary>
    /// Centres are added where a fit's leverage passes this, since it would amplify errors and rounding.
    /// </summary>
    private const double HighestLeverage = 3000;

    private readonly KernelCode kernel;
    private readonly CancellationToken cancellation;

    /// <param name="nodes">The nodes.</param>
    /// <param name="mesh">The cells.</param>
    /// <param name="kernel">The weight of moving least squares.</param>
    /// <param name="degree">The degree that is reproduced.</param>
    /// <param name="share">
    /// On an interface, the first cell's share of the common trace. It is null where each side keeps its own.
    /// </param>
    /// <param name="cancellation">Ends the work early.</param>
    public CellShapes(
        NodeSet nodes,
        CutCells mesh,
        KernelCode kernel,
        int degree,
        Func<CellWall, double?> share,
        CancellationToken cancellation
    )
    {
        this.kernel = kernel;
        this.cancellation = cancellation;
        Mesh = mesh;
        Monomials = new(mesh.Dimension, degree);
        SlopeTerms = Monomials.CountTo(Math.Max(1, degree - 1));
        Centres = new(nodes, mesh);
        LocalPolynomial[] values = FitCells();
        (LocalPolynomial Trace, double Share)[][] traces = FitWalls(values, share);
        Cells = new CellShape[mesh.Cells.Length];
        Workers.For(
            Cells.Length,
            () => new GradientProjection(this),
            (cell, projection) => Cells[cell] = projection.Of(cell, values[cell], traces),
            cancellation
        );
    }

    public CutCells Mesh { get; }

    public Centres Centres { get; }

    public Monomials Monomials { get; }

    /// <summary>Gets the number of monomials in a component of the gradient.</summary>
    public int SlopeTerms { get; }

    public CellShape[] Cells { get; }

    /// <summary>
    /// Overwrites the mass matrix of the gradient's monomials in a cell with Cholesky's factor of it.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void FactorMass(int cell, Span<double> mass)
    {
        CutCell own = Mesh.Cells[cell];
        Span<double> values = stackalloc double[SlopeTerms];
        mass.Clear();
        foreach (RulePoint point in own.Rule)
        {
            Monomials.At(own.Frame.Local(point.X), values);
            SmallDense.AddOuter(mass, point.Weight, values, values);
        }

        SmallDense.Factor(mass, SlopeTerms, Math.ScaleB(own.Volume, -Real64.Bits));
    }

    private MovingLeastSquares NewFitter() => new(Mesh, Centres, Monomials, kernel);

    private LocalPolynomial[] FitCells()
    {
        var values = new LocalPolynomial[Mesh.Cells.Length];
        var wanting = new Vec?[values.Length];
        _ = Mesh.Neighbours;
        Workers.For(
            values.Length,
            NewFitter,
            (cell, fitter) => (values[cell], wanting[cell]) = FitCell(cell, fitter),
            cancellation
        );

        // Each added centre serves the cells round it too, so they are added in turn.
        MovingLeastSquares inTurn = NewFitter();
        foreach (int cell in Enumerable.Range(0, values.Length).Where(cell => wanting[cell] is not null))
        {
            cancellation.ThrowIfCancellationRequested();
            (values[cell], Vec? place) = FitCell(cell, inTurn);
            for (int added = 0; place is not null && added < 2 * Monomials.Count; added++)
            {
                Centres.Add(place.Value, cell);
                (values[cell], place) = FitCell(cell, inTurn);
            }
        }

        return values;
    }

    /// <summary>
    /// Returns a cell's polynomial and, if it is not well determined, the best place for another centre.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private (LocalPolynomial Value, Vec? Wanting) FitCell(int cell, MovingLeastSquares fitter)
    {
        CutCell own = Mesh.Cells[cell];
        double farthest = 0;
        foreach (int centre in Centres.In(cell))
        {
            farthest = Math.Max(farthest, (Centres.Places[centre] - own.Frame.Origin).Length);
        }

        LocalPolynomial value = fitter.Fit(cell, own.Frame.Origin, farthest);
        Vec? worst = null;
        double highest = HighestLeverage;

        void Try(Vec place)
        {
            double leverage = fitter.Leverage(own.Frame, place);
            if (leverage > highest)
            {
                highest = leverage;
                worst = place;
            }
        }

        // The rule of a box lies on a conic, so its centroid and its walls are tried too.
        Try(own.Frame.Origin);
        Array.ForEach(own.Rule, point => Try(point.X));
        own.Walls.ForEach(wall => Try(Mesh.Walls[wall].Rule[0].X));
        own.Boundary.ForEach(piece => piece.Rule.ForEach(point => Try(point.X)));
        return (value, worst);
    }

    /// <summary>
    /// Returns the polynomials whose sum is the trace on each wall. There are none where it has no one trace.
    /// </summary>
    private (LocalPolynomial, double)[][] FitWalls(LocalPolynomial[] values, Func<CellWall, double?> share)
    {
        var traces = new (LocalPolynomial, double)[Mesh.Walls.Length][];

        [MethodImpl(Jit.Hot)]
        void Fit(int number, MovingLeastSquares fitter)
        {
            CellWall wall = Mesh.Walls[number];
            double? first = Mesh.IsInterface(wall) ? share(wall) : 0.5;
            if (!Mesh.IsInterface(wall))
            {
                LocalPolynomial own = fitter.Fit(wall.First, wall.Middle, 0);
                if (Array.TrueForAll(wall.Rule, point => fitter.Leverage(own.Frame, point.X) <= HighestLeverage))
                {
                    traces[number] = [(own, 1)];
                    return;
                }
            }

            traces[number] = first is { } weight
                ? [(values[wall.First], weight), (values[wall.Second], 1 - weight)]
                : [];
        }

        Workers.For(traces.Length, NewFitter, Fit, cancellation);
        return traces;
    }
}
