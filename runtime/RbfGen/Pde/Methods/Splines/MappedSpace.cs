namespace RbfGen;

/// <summary>
/// These are products of line bases on the unit square or cube, carried into space by a map. The map's breaks are among
/// theirs.
/// </summary>
internal sealed class MappedSpace(Nurbs map, ILineBasis[] axes)
{
    public Nurbs Map => map;

    public ILineBasis[] Axes => axes;

    public int Count => axes.Aggregate(1, (product, axis) => checked(product * axis.Count));

    /// <summary>Gets the span along each axis, for each cell.</summary>
    public int[][] Cells => Quadrature.Product(axes.Select(axis => Enumerable.Range(0, axis.Breaks.Length - 1)));

    private InverseMap Inverse => field ??= new(map);

    /// <summary>Returns Gauss's rule on some cells, or on one side of each.</summary>
    /// <param name="cells">The spans; and the axis and the end of the side, or -1 for the whole cell.</param>
    /// <param name="extra">The number of points along an axis, less the degree.</param>
    /// <param name="isPlain">Whether the weights measure the parameters, and not space.</param>
    public Samples Rule(IEnumerable<(int[] Spans, int Axis, int End)> cells, int extra, bool isPlain = false)
    {
        List<(CellPoint, double, int, int)> points = [];
        foreach ((int[] spans, int across, int end) in cells)
        {
            IEnumerable<(double X, double Weight)> Along(int span, int axis)
            {
                double low = axes[axis].Breaks[span];
                double high = axes[axis].Breaks[span + 1];
                if (axis == across)
                {
                    return [(end == 0 ? low : high, 1)];
                }

                return Quadrature
                    .Gauss(axes[axis].Degree + extra)
                    .Select(node => (double.Lerp(low, high, node.X), node.Weight * (high - low)));
            }

            double[] middle =
            [
                .. spans.Select((span, axis) => (axes[axis].Breaks[span] + axes[axis].Breaks[span + 1]) / 2),
            ];
            foreach ((double X, double Weight)[] factors in Quadrature.Product(spans.Select(Along)))
            {
                double weight = factors.Aggregate(1.0, (product, factor) => product * factor.Weight);
                points.Add((new([.. factors.Select(factor => factor.X)], middle), weight, across, end));
            }
        }

        return At([.. points], isPlain);
    }

    /// <summary>Returns points with their weights in the parameters, and the side that each is on.</summary>
    public Samples At((CellPoint Place, double Weight, int Axis, int End)[] points, bool isPlain)
    {
        var places = new Vec[points.Length];
        var normals = new Vec[points.Length];
        var stretches = new double[points.Length];
        Workers.For(points.Length, i =>
        {
            double[][] series = map.Expand(points[i].Place, Jets.Of(axes.Length, 1));
            var tangents = Tangents.Of(series);
            Vec gradient = points[i].Axis < 0 ? new(1, 0, 0) : tangents.Inverse[points[i].Axis];
            places[i] = map.Origin + Tangents.Term(series, 0);
            normals[i] = gradient.Unit * (2 * points[i].End - 1);
            stretches[i] = tangents.Determinant * gradient.Length;
        });
        if (
            !isPlain
            && !stretches.All(stretch => stretch * stretches[0] > 0 || Math.Sign(stretch) * Math.Sign(stretches[0]) > 0)
        )
        {
            throw new InputException(
                "The patch folds over itself, or has no area. "
                    + "Give its control points in order, with any stacked ones in the first row."
            );
        }

        PointSet set = Vec.Points(places, axes.Length);
        return new(
            points.Any(point => point.Axis >= 0) ? set.WithNormals(Vec.Points(normals, axes.Length)) : set,
            [.. points.Select((point, i) => point.Weight * (isPlain ? 1 : Math.Abs(stretches[i])))],
            Array.ConvertAll(points, point => point.Place)
        );
    }

    /// <summary>
    /// The chain rule turns the operator at each point into weights on the Taylor coefficients in the parameters.
    /// </summary>
    public SparseRows Matrix(Functionals rows, CellPoint[]? places, CancellationToken cancellation)
    {
        OpTerm[] terms = rows.Op.AsPartials(axes.Length).Terms;
        var jets = Jets.Of(axes.Length, rows.Op.Order);
        var matrix = new (int[], double[])[rows.Count];
        static double Factorial(int[] orders) =>
            orders.Aggregate(1.0, (product, order) => product * MathNet.Numerics.SpecialFunctions.Factorial(order));
        (int Term, double Factor)[] wanted =
        [
            .. terms.Select(term => term.Derivative.Orders).Select(orders => (jets.IndexOf(orders), Factorial(orders))),
        ];
        InverseMap? inverse = places is null ? Inverse : null;

        [MethodImpl(Jit.Hot)]
        void FillRow(int i)
        {
            CellPoint at = places?[i] ?? inverse!.Locate(rows.Points[i]);
            (int, double[][]) Expanded(int axis)
            {
                int span = axes[axis].SpanOf(at.Within[axis]);
                return (span, axes[axis].Expand(span, at.U[axis], jets.Order));
            }

            double[][] monomials =
                jets.Order == 0
                    ?
                    [
                        [1],
                    ]
                    : jets.InverseMonomials(map.Expand(at, jets));
            var table = new TensorTable(axes, Expanded);
            double[] coefficients = Array.ConvertAll(terms, term => rows.Coefficient(term, i));
            var values = new double[table.Functions.Length];
            for (int term = 0; term < monomials.Length; term++)
            {
                double weight = 0;
                for (int k = 0; k < wanted.Length; k++)
                {
                    weight += coefficients[k] * wanted[k].Factor * monomials[term][wanted[k].Term];
                }

                System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(
                    table.Term(jets.Powers[term]),
                    weight,
                    values,
                    values
                );
            }

            matrix[i] = (table.Functions, values);
        }

        Workers.For(rows.Count, FillRow, cancellation);
        return SparseRows.FromRows(Count, matrix);
    }
}

/// <summary>This is a sum of mapped shape functions.</summary>
internal sealed class MappedField(MappedSpace space, double[] coefficients) : Model
{
    public const string Kind = "mapped";
    private const int Band = 4096;

    /// <summary>Finer than that of the weak form, whose points would hide part of the error.</summary>
    private readonly Lazy<Samples> samples = new(() =>
        space.Rule(space.Cells.Select(spans => (spans, -1, 0)), extra: 6)
    );

    public override (PointSet Points, double[] Weights)? Rule => (samples.Value.Points, samples.Value.Weights);

    public static MappedField Read(ModelFile file, string prefix, int dimension)
    {
        ILineBasis ReadAxis(int axis)
        {
            string own = $"{prefix}axis{axis}.";
            return file.Has(own + "knots") ? BSpline.Read(file, own) : ParticleBasis.Read(file, own);
        }

        var space = new MappedSpace(
            Nurbs.Read(file, prefix + "map.", dimension),
            [.. Enumerable.Range(0, dimension).Select(ReadAxis)]
        );
        long count = space.Axes.Aggregate(1L, (product, axis) => product * axis.Count);
        return new(space, file.GetFinite<double>(prefix + "coefficients", count));
    }

    public override double[] Evaluate(Functionals targets, ProgressMonitor monitor)
    {
        // The points of its own rule need not be located.
        CellPoint[]? places =
            samples.IsValueCreated && targets.Points.Data == samples.Value.Points.Data ? samples.Value.Places : null;
        var values = new double[targets.Count];
        for (int start = 0; start < targets.Count; start += Band)
        {
            int count = Math.Min(Band, targets.Count - start);
            SparseRows rows = space.Matrix(
                targets.Slice(start, count),
                places?[start..(start + count)],
                monitor.Cancellation
            );
            rows.Times(coefficients).CopyTo(values, start);
        }

        return values;
    }

    public override void Write(ModelFile file, string prefix)
    {
        file.PutTexts(prefix + "kind", Kind);
        space.Map.Write(file, prefix + "map.");
        foreach ((int index, var axis) in space.Axes.Index())
        {
            axis.Write(file, $"{prefix}axis{index}.");
        }

        file.Put(prefix + "coefficients", coefficients);
    }
}
