namespace RbfGen;

/// <summary>
/// This is a rational tensor-product spline on the unit cube, with points in 2-D or 3-D: a curve, a patch or a solid.
/// It is immutable.
/// </summary>
public sealed partial class Nurbs
{
    /// <summary>With a higher power, the cells at the collapsed side would be too small for doubles.</summary>
    private const double HighestPower = 30;

    private readonly BSpline[] axes;

    /// <summary>
    /// Each coordinate from the origin times the weight, and then the weight. Points that are stacked on the first are
    /// exact zeros.
    /// </summary>
    private readonly double[][] net;

    /// <summary>The spline of a control net.</summary>
    /// <param name="axes">The basis along each parameter.</param>
    /// <param name="controlPoints">
    /// With the first parameter varying fastest. A patch may have its whole first row at one point.
    /// </param>
    /// <param name="weights">Positive; 1 by default.</param>
    /// <param name="power">
    /// The last parameter is raised to this power first. For a whole number, that is the same as stacking so many rows.
    /// </param>
    public Nurbs(IReadOnlyList<BSpline> axes, PointSet controlPoints, double[]? weights = null, double power = 1)
    {
        this.axes = [.. axes];
        Power = power;
        weights ??= [.. controlPoints.Select(_ => 1.0)];
        double count = axes.Aggregate(1.0, (product, axis) => product * axis.Count);
        bool hasDimensions =
            controlPoints.Dimension is 2 or 3 && axes.Count >= 1 && axes.Count <= controlPoints.Dimension;
        bool hasWeights = weights.Length == count && weights.All(weight => weight > 0 && double.IsFinite(weight));
        if (!hasDimensions || controlPoints.Count != count || !hasWeights || power is not (>= 1 and <= HighestPower))
        {
            throw new InputException(
                $"Give {count} control points in 2-D or 3-D, as many positive weights, no more parameters "
                    + $"than coordinates, and a power from 1 to {HighestPower}."
            );
        }

        Origin = Vec.Of(controlPoints[0].ToArray());
        double[] Homogeneous(int axis) => [.. controlPoints.Select((p, i) => (p[axis] - Origin[axis]) * weights[i])];
        net = [.. Enumerable.Range(0, controlPoints.Dimension).Select(Homogeneous), [.. weights]];
    }

    private Nurbs(BSpline[] axes, double[][] net, Vec origin, double power)
    {
        this.axes = axes;
        this.net = net;
        Origin = origin;
        Power = power;
    }

    /// <summary>Gets the basis along each parameter.</summary>
    public IReadOnlyList<BSpline> Axes => axes.AsReadOnly();

    /// <summary>Gets the control points.</summary>
    public PointSet ControlPoints =>
        PointSet.Create(net[0].Length, Dimension, (i, axis) => Origin[axis] + net[axis][i] / net[^1][i]);

    /// <summary>Gets the weights.</summary>
    public IReadOnlyList<double> Weights => net[^1].AsReadOnly();

    /// <summary>Gets the power of the last parameter.</summary>
    public double Power { get; }

    internal int Dimension => net.Length - 1;

    /// <summary>Gets the first control point.</summary>
    internal Vec Origin { get; }

    /// <summary>Tells whether it is a plane patch whose first row is one point.</summary>
    internal bool IsCollapsed =>
        Dimension == 2
        && axes.Length == 2
        && net[..^1].All(values => !values.AsSpan(0, axes[0].Count).ContainsAnyExcept(0.0, -0.0));

    /// <summary>Returns the point at some parameters, each from 0 to 1.</summary>
    public Point At(params double[] parameters)
    {
        if (parameters.Length != axes.Length || !parameters.All(u => u is >= 0 and <= 1))
        {
            throw new InputException($"Give {axes.Length} parameter(s), each from 0 to 1.", nameof(parameters));
        }

        return new([
            .. Expand(new(parameters, parameters), Jets.Of(axes.Length, 0))
                .Select((series, axis) => Origin[axis] + series[0]),
        ]);
    }

    /// <summary>Returns the same map, with more knots along an axis.</summary>
    public Nurbs Inserted(int axis, params double[] knots) => Refined(axis, Axes[axis].Inserted(knots));

    /// <summary>Returns the same map, with one more degree along an axis.</summary>
    public Nurbs Elevated(int axis) => Refined(axis, Axes[axis].Elevated());

    internal static Nurbs Read(ModelFile file, string prefix, int dimension) =>
        new(
            [.. Enumerable.Range(0, dimension).Select(axis => BSpline.Read(file, $"{prefix}{axis}."))],
            file.GetPoints(prefix + "points", dimension),
            file.GetFinite<double>(prefix + "weights"),
            file.GetFinite<double>(prefix + "power", 1)[0]
        );

    internal void Write(ModelFile file, string prefix)
    {
        foreach ((int index, var axis) in axes.Index())
        {
            axis.Line.Write(file, $"{prefix}{index}.");
        }

        file.PutPoints(prefix + "points", ControlPoints);
        file.Put(prefix + "weights", net[^1]);
        file.Put(prefix + "power", Power);
    }

    /// <summary>Returns the parameters at which it is not smooth.</summary>
    internal double[] Breaks(int axis) =>
        Array.ConvertAll(axes[axis].Line.Breaks, knot => Math.Pow(knot, axis == axes.Length - 1 ? 1 / Power : 1));

    /// <summary>Returns the Taylor series of each coordinate, from the origin.</summary>
    [MethodImpl(Jit.Hot)]
    internal double[][] Expand(CellPoint at, Jets jets)
    {
        var table = new TensorTable(axes, axis =>
        {
            double power = axis == axes.Length - 1 ? Power : 1;
            int span = axes[axis].Line.SpanOf(Math.Pow(at.Within[axis], power));
            return (
                span,
                Composed(axes[axis].Line.Expand(span, Math.Pow(at.U[axis], power), jets.Order), at.U[axis], power)
            );
        });
        double[][] series = Array.ConvertAll(net, _ => new double[jets.Powers.Length]);
        for (int term = 0; term < jets.Powers.Length; term++)
        {
            double[] values = table.Term(jets.Powers[term]);
            for (int k = 0; k < net.Length * values.Length; k++)
            {
                series[k % net.Length][term] +=
                    values[k / net.Length] * net[k % net.Length][table.Functions[k / net.Length]];
            }
        }

        return Array.ConvertAll(series[..^1], weighted => jets.Divide(weighted, series[^1]));
    }

    /// <summary>Returns series in t = u^power, as series in u.</summary>
    private static double[][] Composed(double[][] series, double u, double power)
    {
        if (power == 1 || series.Length == 1)
        {
            return series;
        }

        var change = new double[series.Length];
        for (int k = 1; k < change.Length; k++)
        {
            change[k] = (k == 1 ? Math.Pow(u, power - 1) : change[k - 1] / u) * (power - k + 1) / k;
        }

        double[][] monomials = Jets.Of(1, series.Length - 1).Monomials([change]);
        double[] Term(int k)
        {
            var sum = new Real64[series[0].Length];
            foreach ((double[] monomial, double[] coefficients) in monomials.Zip(series))
            {
                sum.Add(monomial[k], Numbers.FromDoubles<Real64>(coefficients));
            }

            return Numbers.ToDoubles(sum);
        }

        return [.. Enumerable.Range(0, series.Length).Select(Term)];
    }

    private Nurbs Refined(int axis, BSpline finer)
    {
        int stride = axes[..axis].Aggregate(1, (product, earlier) => product * earlier.Count);
        int count = axes[axis].Count;

        // A slab holds one value of each later axis, and so this many lines along the refined one.
        IEnumerable<double> RefineSlab(double[] slab)
        {
            double[] Line(int first) => [.. Enumerable.Range(0, count).Select(i => slab[first + i * stride])];
            double[][] lines = [.. Enumerable.Range(0, stride).Select(first => axes[axis].In(finer, Line(first)))];
            return Enumerable.Range(0, stride * finer.Count).Select(k => lines[k % stride][k / stride]);
        }

        double[] Refine(double[] values) => [.. values.Chunk(stride * count).SelectMany(RefineSlab)];
        return new([.. axes[..axis], finer, .. axes[(axis + 1)..]], Array.ConvertAll(net, Refine), Origin, Power);
    }
}
