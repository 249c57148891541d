namespace RbfGen;

/// <summary>This is the system of a small fit whose kernel is too flat for double-double.</summary>
internal sealed class FlatSystem : GlobalSystem
{
    private const int Probes = 6;

    /// <summary>From here on, values with six digits give a fit with two.</summary>
    private const double HighestMagnification = 1e4;

    private readonly FitProblem shape;
    private readonly FlatStencil stencil;
    private readonly bool solves = true;

    public FlatSystem(FitProblem problem)
    {
        shape = problem;
        PointSet points = problem.Points;
        stencil = new(problem, points.Count);
        stencil.Use([.. Enumerable.Range(0, points.Count)], 0);

        // Points between the nodes show how accurate the fit is, and how much it magnifies the errors of the values.
        var probes = new FlatFunctional(new(Between(problem), Op.Identity));
        double error = 0;
        double magnification = 0;
        for (int i = 0; i < Math.Min(Probes, points.Count) && solves; i++)
        {
            solves = stencil.TrySolve(probes.At(i));
            error = Math.Max(error, stencil.Error);
            magnification = Math.Max(magnification, stencil.Weights.Sum(weight => Math.Abs(weight.Hi)));
        }

        Bits = stencil.IsExtended ? Real128.Bits : Real64.Bits;
        string solver = "a flat kernel in a graded basis" + (stencil.IsExtended ? " in double-double" : "");
        Report = new(FitMethod.Dense, solver, 0, Math.ScaleB(error, Bits));
        if (magnification > HighestMagnification)
        {
            Report = Report.Warn(
                FormattableString.Invariant(
                    $"Between the points, this flat kernel magnifies the values' errors {magnification:0e+0} times. "
                ) + "It is then a polynomial of high degree, and on a grid it may have no limit. Use a larger epsilon."
            );
        }
    }

    public override FitReport Report { get; }

    public override bool IsSingular => !solves;

    protected override int Bits { get; }

    /// <summary>The error at point i is entry i of A^-1 f over entry (i, i) of A^-1 (Rippa, 1999).</summary>
    public override (double[] LeaveOneOut, double[] Generalised) CrossValidate(
        FitProblem problem,
        ProgressMonitor monitor
    )
    {
        double[] Inverted(IEnumerable<double> values)
        {
            DoubleDouble[] x = [.. values.Select(value => (DoubleDouble)value)];
            lock (stencil)
            {
                stencil.Invert(x);
            }

            return Array.ConvertAll(x, entry => entry.Hi);
        }

        int n = problem.Rows;
        double[] diagonal =
        [
            .. Enumerable.Range(0, n).Select(i => Inverted(Enumerable.Range(0, n).Select(j => i == j ? 1.0 : 0))[i]),
        ];
        double[] weights = [.. problem.Values.Chunk(n).SelectMany(Inverted)];
        double mean = diagonal.Average();
        return (
            [.. weights.Select((weight, k) => weight / diagonal[k % n])],
            [.. weights.Select(weight => weight / mean)]
        );
    }

    /// <summary>Near the data it is about the rounding of double-double, which serves for it.</summary>
    public override double[] PowerFunction(Functionals targets, ProgressMonitor monitor)
    {
        using var plain = SymmetricSystem<Real128>.Dense(shape, monitor);
        return plain.IsSingular ? new double[targets.Count] : plain.PowerFunction(targets, monitor);
    }

    public override void Dispose() { }

    protected override Solved Expand(FitProblem problem, double[] values, double[] offsets, ProgressMonitor monitor)
    {
        var model = new FlatModel(problem);
        double[] fitted = model.Evaluate(new(problem.Points, Op.Identity), monitor);
        return new(model, [.. problem.Values.Zip(fitted, (given, found) => given - found)]);
    }

    /// <summary>Returns the centroids of a few nodes with their two nearest neighbours.</summary>
    private static PointSet Between(FitProblem problem)
    {
        KdTree tree = problem.Tree.Value;
        PointSet points = problem.Points;
        int[][] groups =
        [
            .. problem
                .Sample(Probes)
                .Select(i => tree.Indices(tree.NewSearch().Nearest(points[i], Math.Min(3, points.Count)))),
        ];

        // Unequal shares keep the centroid off the middle node of three in a row.
        double[] shares = [0.5, 0.3, 0.2];
        return PointSet.Create(groups.Length, points.Dimension, (g, axis) =>
            groups[g].Zip(shares, (i, share) => share * points[i][axis]).Sum() / shares[..groups[g].Length].Sum()
        );
    }
}
