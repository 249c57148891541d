namespace RbfGen.Benchmarks;

[DifferentialOperator]
internal readonly partial record struct SixTerms
{
    double Apply(Field u, Point p) =>
        (2 + p.X) * u.D(2, 0)
        + (2 + p.Y) * u.D(0, 2)
        + p.X * p.Y * u.D(1, 1)
        + p.Y * u.D(1, 0)
        - p.X * u.D(0, 1)
        + (1 + p.X) * u.Value;
}

/// <summary>The workloads that go through a Problem.</summary>
internal static class PdeWorkloads
{
    /// <summary>Into memory that has been touched, as W2 is, against W2's fill of the same kernel.</summary>
    public static void KansaMatrix(Bench bench, string name, IKernel kernel)
    {
        NodeSet nodes = Disc(3800, 200);
        Problem problem = new Problem(nodes).Interior(new SixTerms()).Boundary("rim", Op.Identity);
        using var matrix = Dense<Lanes1<double>>.Zero(nodes.Count, nodes.Count);
        bench.Measure(
            $"{name}, Kansa with six terms",
            () =>
                Workloads.Done(() =>
                {
                    using var space =
                        (GlobalCollocation<Lanes1<double>>)
                            ((DiscreteMethod)Method.Kansa(kernel, -1)).Discretise(new(problem, Question.Steady), new());
                    space.FillEquations(
                        new DiscreteSystem<Lanes1<double>>(space).Jacobian([], (_, _) => 1),
                        matrix.All
                    );
                }),
            against: name
        );
    }

    /// <summary>The nodes are made afresh for each run, so that the search is timed too.</summary>
    public static void Poisson(Bench bench)
    {
        (PointSet points, PointSet normals, string?[] labels) = DiscArrays(99_000, 1000);
        bench.Measure(
            "total",
            () =>
                new Problem(NodeSet.From(points, normals, labels))
                    .Interior(Op.Laplacian, p => -25 * Workloads.Field(p))
                    .Boundary("rim", Op.Identity, Workloads.Field)
                    .Solve(Method.RbfFd(3, size: 30)),
            Error
        );
    }

    /// <summary>Degree 4, with Neumann data on half of a ball's surface. Run it alone, so that the peak memory is its own.</summary>
    public static void MillionNodes(Bench bench, int dimension)
    {
        Domain ball = Domain.Ball(new double[dimension], 1).Named("given").Named("flux", p => p.X > 0);
        foreach (
            (string name, double spacing) in new[]
            {
                ("a tenth", dimension == 2 ? 0.00568 : 0.0378),
                ("a million", dimension == 2 ? 0.001792 : 0.0173),
            }
        )
        {
            NodeSet nodes = ball.Fill(spacing);
            Problem problem = new Problem(nodes)
                .Interior(Op.Laplacian)
                .Boundary("given", Op.Identity)
                .Boundary("flux", Op.Normal)
                .Manufactured(dimension == 2 ? (ExactSolution)new PlaneWave() : new SolidWave());
            SolveReport report = bench
                .Measure(name, () => problem.Solve(Method.RbfFd(4)), Error, against: "a tenth", runs: 2)
                .Report;
            Console.WriteLine($"| | {nodes.Count} nodes, {report.Solver}, {report.Iterations} iterations | | | | |");
        }

        Workloads.PrintPeakMemory();
    }

    public static double Error(Solution u) => Errors.largest(u.Nodes.Points.Map(Workloads.Field), u.AtNodes());

    private static NodeSet Disc(int inner, int rim)
    {
        (PointSet points, PointSet normals, string?[] labels) = DiscArrays(inner, rim);
        return NodeSet.From(points, normals, labels);
    }

    /// <summary>A sunflower inside a ring.</summary>
    private static (PointSet Points, PointSet Normals, string?[] Labels) DiscArrays(int inner, int rim)
    {
        var points = PointSet.FromRows(
            Enumerable
                .Range(0, inner + rim)
                .Select(i =>
                    i < inner
                        ? (Radius: 0.997 * Math.Sqrt((i + 0.5) / inner), Angle: i * Math.PI * (3 - Math.Sqrt(5)))
                        : (Radius: 1, Angle: Math.Tau * (i - inner) / rim)
                )
                .Select(polar => new[] { polar.Radius * Math.Cos(polar.Angle), polar.Radius * Math.Sin(polar.Angle) })
        );
        return (points, points, [.. Enumerable.Range(0, inner + rim).Select(i => i < inner ? null : "rim")]);
    }
}

[ExactSolution]
internal readonly partial record struct PlaneWave
{
    double Value(Point p) => Math.Sin(4 * p.X + 1) * Math.Cos(3 * p.Y);
}

[ExactSolution]
internal readonly partial record struct SolidWave
{
    double Value(Point p) => Math.Sin(4 * p.X + 1) * Math.Cos(3 * p.Y) * Math.Cos(2 * p.Z);
}
