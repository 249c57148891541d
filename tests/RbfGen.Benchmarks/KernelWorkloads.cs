namespace RbfGen.Benchmarks;

[DifferentialOperator]
internal readonly partial record struct Drift(double Nu)
{
    double Apply(Field u, Point p) => Nu * u.Laplacian - p.Y * u.D(1, 0) + u.D(1, 1) + u.Value;
}

[DifferentialOperator]
internal readonly partial record struct LoadedPlate(double Load)
{
    double Apply(Field u) => u.Bilaplacian + Load * u.D(2, 0) + u.D(2, 1);
}

[DifferentialOperator]
internal readonly partial record struct Diffusion
{
    double Apply(Field u) => u.Laplacian;
}

/// <summary>What the generator gives beyond a kernel's values, each against the route that it replaces.</summary>
internal static class KernelWorkloads
{
    /// <summary>The sums of W1, with each operator declared and then built at run time.</summary>
    public static void Operators(Bench bench)
    {
        PointSet centres = PointSet.Halton(10_000, 3);
        PointSet targets = PointSet.Halton(10_000, 3, start: 1_000_001);
        double[] weights = Weights(centres.Count);
        (string Name, Op Declared, Op Composed)[] operators =
        [
            ("Laplacian", new Diffusion(), Op.Laplacian),
            ("drift", new Drift(0.1), 0.1 * Op.Laplacian - Op.D(1).Times(p => p.Y) + Op.D(1, 1) + Op.Identity),
            ("plate", new LoadedPlate(2), Op.Laplacian * Op.Laplacian + 2 * Op.D(2) + Op.D(1, 1) * Op.D(1)),
        ];
        foreach (IKernel kernel in (IKernel[])[new Gaussian(3), new Multiquadric(3), new Quintic()])
        {
            string name = kernel.GetType().Name;
            foreach ((string op, Op declared, Op composed) in operators)
            {
                double[] expected = bench.Measure($"{name}, {op}", () =>
                    kernel.Sum(declared, targets, centres, weights)
                );
                bench.Measure(
                    $"{name}, {op}, composed",
                    () => kernel.Sum(composed, targets, centres, weights),
                    sums => Errors.relative(expected, sums),
                    against: $"{name}, {op}"
                );
            }

            PointSet globe = PointSet.FromRows(centres.Select(OnSphere));
            bench.Measure(
                $"{name}, Laplace-Beltrami",
                () => kernel.Sum(Op.LaplaceBeltrami, globe, globe, weights),
                against: $"{name}, Laplacian"
            );
        }
    }

    /// <summary>
    /// The peer times the same sums with SciPy's kv. The larger epsilon has arguments on both sides of 2.
    /// </summary>
    public static void Matern(Bench bench)
    {
        PointSet centres = PointSet.Halton(2000, 3);
        double[] weights = Weights(centres.Count);
        foreach (double epsilon in (double[])[1, 3, 10])
        {
            var kernel = new Matern(epsilon, 1.3);
            bench.Measure($"epsilon {epsilon}", () => kernel.Sum(Op.Identity, centres, centres, weights));
            IKernel slope = kernel.ParameterDerivative("Nu");
            bench.Measure(
                $"epsilon {epsilon}, in Nu",
                () => slope.Sum(Op.Identity, centres, centres, weights),
                against: $"epsilon {epsilon}"
            );
        }
    }

    /// <summary>Legendre coefficients to degree 500.</summary>
    public static void Coefficients(Bench bench)
    {
        IKernel[] kernels =
        [
            new Linear(),
            new ThinPlate(),
            new Quintic(),
            new Gaussian(20),
            new Multiquadric(3),
            new InverseMultiquadric(2),
            new InverseQuadratic(2),
            new GeneralizedMultiquadric(2, -0.3),
            new Wendland(1),
            new Wendland(0.625, 6),
        ];
        foreach (IKernel kernel in kernels)
        {
            var code = CompilerServices.KernelCode.Of(kernel);
            double[] expected = bench.Measure(
                $"{code}, general",
                () => new SphereExpansion(code, 500, 3).Coefficients(),
                runs: 1
            );
            bench.Measure(
                $"{code}",
                () => kernel.LegendreCoefficients(500),
                found => Errors.shares(expected, found).Max(),
                against: $"{code}, general"
            );
        }
    }

    /// <summary>
    /// Stencils of 30 nodes, against those of a Gaussian that is narrow enough for plain elimination.
    /// </summary>
    public static void FlatStencils(Bench bench)
    {
        var nodes = PointSet.Halton(20_000, 2);
        int[,] nearest = new KdTree(nodes).Nearest(nodes, 30);
        void Measure(string name, IKernel kernel, string? against) =>
            bench.Measure(
                name,
                () => Stencils.Weights(nodes, nodes, Op.Laplacian, kernel: kernel, neighbors: nearest),
                against: against
            );
        Measure("plain", new Gaussian(200), null);

        // A stencil's radius is about 1 / 45, so the last two are as flat as 0.3 and 1 on a stencil of radius 1.
        foreach (double epsilon in (double[])[0.001, 0.1, 1, 15, 45])
        {
            Measure($"Gaussian({epsilon})", new Gaussian(epsilon), "plain");
            Measure($"Multiquadric({epsilon})", new Multiquadric(epsilon), "plain");
        }
    }

    private static double[] Weights(int count) => [.. Enumerable.Range(1, count).Select(i => Math.Sin(i))];

    private static double[] OnSphere(Point p)
    {
        double[] offset = [p.X - 0.51, p.Y - 0.51, p.Z - 0.51];
        double length = Math.Sqrt(offset.Sum(x => x * x));
        return Array.ConvertAll(offset, x => x / length);
    }
}
