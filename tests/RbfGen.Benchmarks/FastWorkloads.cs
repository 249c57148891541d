using MathNet.Numerics.LinearAlgebra;

namespace RbfGen.Benchmarks;

/// <summary>Fast sums, and the fits that stand on them.</summary>
internal static class FastWorkloads
{
    private const int Sampled = 4000;
    private static readonly SumOptions Direct = new() { Method = SumMethod.Direct };
    private static readonly FitOptions Iterative = new() { Method = FitMethod.Iterative };

    /// <summary>For each cloud and kernel, the error as a share of each tolerance.</summary>
    public static void Tolerances(Bench bench)
    {
        const int Count = 100_000;
        IKernel[] kernels = [new Linear(), new ThinPlate(), new Multiquadric(30), new Wendland(1), new Bell(1 / 3.0)];
        var seeds = PointSet.Halton(Count, 4);
        (string, PointSet)[] clouds =
        [
            ("cube", PointSet.Halton(Count, 3)),
            (
                "sphere",
                PointSet.FromRows(
                    seeds.Select(p =>
                        Math.Sqrt(p.X * (1 - p.X)) is var ring
                            ? new[] { ring * double.CosPi(2 * p.Y), ring * double.SinPi(2 * p.Y), p.X }
                            : []
                    )
                )
            ),
            (
                "clusters",
                PointSet.FromRows(
                    seeds.Select(
                        (p, i) =>
                            Enumerable
                                .Range(0, 3)
                                .Select(axis => seeds[i % 11][axis] + Math.Pow(10, -5 * p[3]) * (p[axis] - 0.5) / 3)
                                .ToArray()
                    )
                )
            ),
        ];
        foreach ((string name, PointSet points) in clouds)
        {
            foreach (IKernel kernel in kernels)
            {
                double[] wanted = kernel.Sum(Op.Identity, points, points, Weights(Count), options: Direct);
                IEnumerable<string> shares = Enumerable
                    .Range(0, 3)
                    .Select(i => Math.Pow(10, -4 - 3 * i))
                    .Select(tolerance =>
                        $"{Errors.largest(wanted, kernel.Sum(Op.Identity, points, points, Weights(Count), options: Fast(tolerance))) / wanted.Max(Math.Abs) / tolerance:0.000}"
                    );
                Console.WriteLine(
                    $"| | {name}, {kernel.CreateCode()}: error over 1e-4, 1e-7 and 1e-10 | | | {string.Join(", ", shares)} | |"
                );
            }
        }
    }

    /// <summary>Planning is timed too. The direct sum is timed on a sample of the targets.</summary>
    public static void Sums(Bench bench)
    {
        foreach (int count in new[] { 100_000, 1_000_000 })
        {
            (var points, double[] weights) = (PointSet.Halton(count, 3), Weights(count));
            double[] wanted = bench.Measure(
                $"direct, {count}",
                () => new Linear().Sum(Op.Identity, PointSet.Halton(Sampled, 3), points, weights, options: Direct),
                times: (double)count / Sampled
            );
            bench.Measure(
                $"fast, {count}",
                () => new Linear().Sum(Op.Identity, points, points, weights, options: Fast(1e-6)),
                sums => Errors.largest(wanted, sums[..Sampled]) / wanted.Max(Math.Abs),
                $"direct, {count}",
                runs: 2
            );
            Matrix<double> eight = Matrix<double>.Build.Dense(count, 8, (i, j) => Math.Sin((i + 1.0) * (j + 1)));
            bench.Measure(
                $"fast, {count}, 8 columns",
                () => new Linear().Sum(Op.Identity, points, points, eight, options: Fast(1e-6)),
                against: $"fast, {count}",
                runs: 2
            );
        }
    }

    /// <summary>Run it alone, so that the peak memory is its own. The peer is W1's time for a pair, times 1e12.</summary>
    public static void Fits(Bench bench)
    {
        foreach (
            (int dimension, IKernel kernel, string peer) in new (int, IKernel, string)[]
            {
                (2, new ThinPlate(), "thin-plate"),
                (3, new Linear(), "cubic"),
            }
        )
        {
            foreach (int count in new[] { 100_000, 1_000_000 })
            {
                var points = PointSet.Halton(count, dimension);
                double[] values = points.Map(Workloads.Field);
                FitReport report = bench
                    .Measure(
                        $"{count} in {dimension}-D",
                        () => Interpolant.Fit(points, values, kernel),
                        fit => fit.Report.Residual,
                        peerCase: peer,
                        runs: 1
                    )
                    .Report;
                Console.WriteLine($"| | {report.Solver}, {report.Iterations} iterations | | | | |");
            }

            Workloads.PrintPeakMemory();
        }
    }

    public static void AgainstAlglib(Bench bench)
    {
        (var points, var targets) = (PointSet.Halton(5000, 3), PointSet.Halton(10_000, 3, start: 1_000_001));
        double[] values = points.Map(Workloads.Field);
        foreach ((string name, FitOptions options) in new[] { ("", new FitOptions()), (", iterative", Iterative) })
        {
            Interpolant fit = bench.Measure(
                "fit-5000" + name,
                () => Interpolant.Fit(points, values, new Linear(), degree: 1, options: options),
                peerCase: "fit-5000"
            );
            bench.Measure(
                "evaluate-5000" + name,
                () => fit.Evaluate(targets),
                found => Errors.largest(targets.Map(Workloads.Field), found),
                peerCase: "evaluate-5000"
            );
        }
    }

    private static SumOptions Fast(double tolerance) => new() { Method = SumMethod.Fast, Tolerance = tolerance };

    private static double[] Weights(int count) => [.. Enumerable.Range(1, count).Select(i => Math.Sin(i))];
}
