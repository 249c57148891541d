namespace RbfGen.Benchmarks;

/// <summary>Zonal sums, a large fit, and transport on the sphere.</summary>
internal static class SphereWorkloads
{
    /// <summary>Run it alone and on one thread, so that the peak memory is its own and the loop is matched fairly.</summary>
    public static void All(Bench bench)
    {
        (PointSet points, var kernel) = (Sphere.Fibonacci(1000), new LegendreKernel(l => 1 / Math.Pow(l + 1, 3), 199));
        double[] weights = points.Map(Workloads.Field),
            wanted = bench.Measure("scalar Clenshaw", () => Clenshaw([.. kernel.Coefficients], points, weights));
        bench.Measure(
            "zonal sum",
            () => kernel.Sum(Op.Identity, points, points, weights),
            sums => Errors.largest(wanted, sums) / wanted.Max(Math.Abs),
            against: "scalar Clenshaw"
        );

        PointSet many = Sphere.Fibonacci(200_000),
            targets = Sphere.Spiral(2000);
        bench.Measure(
            "fit of 200,000 points",
            () => Interpolant.Fit(many, many.Map(Workloads.Field)),
            fit => Errors.largest(targets.Map(Workloads.Field), fit.Evaluate(targets)),
            runs: 1
        );
        Workloads.PrintPeakMemory();

        // The first test of Williamson and others, 1992, with the wind over the poles.
        static double Bell(Point p) =>
            Math.Acos(Math.Min(1, p.X)) is var r and < 1.0 / 3 ? (1 + double.CosPi(3 * r)) / 2 : 0;
        NodeSet nodes = Domain.Sphere().FillCount(10_000);
        double Norm(IEnumerable<double> values) =>
            Math.Sqrt(values.Zip(nodes.Weights(), (value, area) => area * value * value).Sum());
        foreach (
            Solution u in new Problem(nodes)
                .Interior(Op.Dt - Op.D(1).Times(p => p.Z) + Op.D(0, 0, 1).Times(p => p.X))
                .Initial(Bell)
                .Evolve(
                    Method.RbfFd(8, options: new() { Hyperviscosity = 1 }),
                    [Math.Tau, 10 * Math.Tau],
                    Stepper.RungeKutta(0.025, stiff: false)
                )
                .Skip(1)
        )
        {
            Console.WriteLine(
                $"| | cosine bell after {u.Time / Math.Tau:0} turn(s) | | | {Norm(u.AtNodes().Zip(nodes.Points.Map(Bell), (a, b) => a - b)) / Norm(nodes.Points.Map(Bell)):0.0e+0} | |"
            );
        }
    }

    /// <summary>With tabulated coefficients and fused multiply-adds.</summary>
    [System.Runtime.CompilerServices.MethodImpl(
        System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization
    )]
    private static double[] Clenshaw(double[] c, PointSet points, double[] weights)
    {
        (double[] up, double[] down, var sums) = (
            [.. c.Select((_, l) => (2.0 * l + 1) / (l + 1))],
            [.. c.Select((_, l) => -(l + 1.0) / (l + 2))],
            new double[points.Count]
        );
        for (int k = 0; k < sums.Length * sums.Length; k++)
        {
            (double t, double next, double after) = (
                1 - points.SquaredDistance(k / sums.Length, points, k % sums.Length) / 2,
                0,
                0
            );
            for (int l = c.Length - 1; l >= 0; l--)
            {
                (next, after) = (
                    Math.FusedMultiplyAdd(up[l] * t, next, Math.FusedMultiplyAdd(down[l], after, c[l])),
                    next
                );
            }

            sums[k / sums.Length] += weights[k % sums.Length] * next;
        }

        return sums;
    }
}
