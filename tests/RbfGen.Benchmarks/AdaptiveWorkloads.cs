using MathNet.Numerics.LinearAlgebra;

namespace RbfGen.Benchmarks;

/// <summary>Greedy selection, knot removal and refinement, each against the plain way.</summary>
internal static class AdaptiveWorkloads
{
    /// <summary>Run it alone, so that the peak memory is its own.</summary>
    public static void All(Bench bench)
    {
        Greedy(bench);
        Workloads.PrintPeakMemory();
        Removal(bench);
        Corner();
    }

    private static void Greedy(Bench bench)
    {
        const int Candidates = 100_000,
            Centres = 2000;
        using (var functions = Dense<Lanes1<double>>.Zero(Candidates, Centres))
        {
            (var shares, var column) = (new Lanes1<double>[Centres], new Lanes1<double>[Candidates]);
            bench.Measure(
                "products",
                () =>
                    Workloads.Done(() =>
                        Enumerable
                            .Range(0, Centres)
                            .ToList()
                            .ForEach(k => functions.All[.., ..k].AddTimes(shares, column))
                    ),
                runs: 1
            );
        }

        bench.Measure(
            "P-greedy",
            () =>
            {
                using var basis = new NewtonBasis(PointSet.Halton(Candidates, 2), new Matern(3, 1.5));
                return basis.Grow(SelectionRule.Power, count: Centres);
            },
            power => power,
            against: "products",
            runs: 1
        );
    }

    /// <summary>The plain way is charged only for an inverse of each size, by Cholesky's method.</summary>
    private static void Removal(Bench bench)
    {
        (PointSet nodes, var kernel) = (new Grid([-1, -1], [1, 1], [25, 25]).Points, new Matern(1, 0.5));
        int Shrunk()
        {
            using var basis = new NewtonBasis(
                nodes,
                kernel,
                nodes.Map(p => 1 / (1 + Math.Pow(p.X - 0.5, 2) + Math.Pow(p.Y + 0.2, 2)))
            );
            basis.Add(Enumerable.Range(0, nodes.Count));
            basis.Shrink(SelectionRule.Residual, 2 * 9.69e-5, block: 3);
            return basis.Centres.Count;
        }

        (Matrix<double> matrix, int kept) = (kernel.Matrix(Op.Identity, nodes, nodes), Shrunk());
        bench.Measure("fresh inverses", () =>
            Enumerable
                .Range(0, (nodes.Count - kept) / 3 + 1)
                .Select(step => nodes.Count - 3 * step)
                .Sum(n =>
                    RbfGen
                        .DenseAlgebra.Cholesky(matrix.SubMatrix(0, n, 0, n))
                        .Solve(Matrix<double>.Build.DenseIdentity(n))[0, 0]
                )
        );
        bench.Measure("knot removal", Shrunk, against: "fresh inverses");
    }

    /// <summary>Laplace's equation on the L shape, with the solution r^(2/3) sin(2 t / 3).</summary>
    private static void Corner()
    {
        Domain bend = Domain
            .Polygon(
                new double[,]
                {
                    { 0, 0 },
                    { 1, 0 },
                    { 1, 1 },
                    { -1, 1 },
                    { -1, -1 },
                    { 0, -1 },
                }
            )
            .Named("wall");
        static double Exact(Point p) =>
            Math.Pow(double.Hypot(p.X, p.Y), 2.0 / 3)
            * Math.Sin(2.0 / 3 * (Math.Atan2(p.Y, p.X) is var angle && angle < -1e-9 ? angle + Math.Tau : angle));
        static Problem Laplace(NodeSet nodes) =>
            new Problem(nodes).Interior(Op.Laplacian).Boundary("wall", Op.Identity, Exact);
        double[] spacings = [0.04, 0.02, 0.01, 0.005];
        foreach (
            (string name, Solution u) in spacings
                .Select(spacing => ("uniform", Laplace(bend.Fill(spacing)).Solve(Method.RbfFd())))
                .Append(("adaptive", Refinement.Solve(bend, Laplace, 1e-4)))
        )
        {
            Console.WriteLine(
                $"| | L shape, {name}, {u.Nodes.Count} nodes | | | {Errors.largest(u.Nodes.Points.Map(Exact), u.AtNodes()):0.0e+0} | |"
            );
        }
    }
}
