namespace RbfGen.Benchmarks;

/// <summary>This is Poisson's equation on the unit ball at degree 4, from the shape to the solution.</summary>
internal static class BallWorkload
{
    /// <summary>The spacing grows by this factor while the error stays within Medusa's.</summary>
    private const double Coarsening = 1.03;

    /// <summary>These are Medusa's spacings, which give it 110,000 and 42,000 nodes.</summary>
    public static readonly (int Dimension, double Spacing)[] Spacings = [(2, 0.005), (3, 0.045)];

    public static void AgainstMedusa(Bench bench)
    {
        foreach ((int dimension, double first) in Spacings)
        {
            string name = $"{dimension}-D";
            double allowed = bench.PeersOf(name).SingleOrDefault()?.Error ?? 0;
            double spacing = first;
            while (PdeWorkloads.Error(Solve(dimension, Coarsening * spacing)) <= allowed)
            {
                spacing *= Coarsening;
            }

            Solution u = bench.Measure(name, () => Solve(dimension, spacing), PdeWorkloads.Error);
            Console.WriteLine($"| | {u.Nodes.Count} nodes, {u.Report.Solver} | | | | |");
        }
    }

    private static Solution Solve(int dimension, double spacing)
    {
        NodeSet nodes = Domain.Ball(new double[dimension], 1).Named("rim").Fill(spacing);
        double eigenvalue = dimension == 2 ? -25 : -29;
        return new Problem(nodes)
            .Interior(Op.Laplacian, p => eigenvalue * Workloads.Field(p))
            .Boundary("rim", Op.Identity, Workloads.Field)
            .Solve(Method.RbfFd(4));
    }
}
