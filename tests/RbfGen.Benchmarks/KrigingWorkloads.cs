namespace RbfGen.Benchmarks;

/// <summary>Kriging against scikit-learn and PyKrige, which tests/peers runs on the same data. Errors are rms.</summary>
internal static class KrigingWorkloads
{
    private const int FirstTarget = 5_000_001;

    public static void AgainstPeers(Bench bench)
    {
        Surrogate(bench, "OTL", 6, Otl);
        Surrogate(bench, "borehole", 8, Borehole);

        PointSet points = PointSet.Halton(3000, 2);
        PointSet targets = PointSet.Halton(2000, 2, FirstTarget);
        double[] values = Measured(points);
        bench.Measure(
            "fit 3000",
            () => Kriging.Fit(points, values).Predict(targets).Mean,
            found => Errors.rms(targets.Map(Field), found)
        );

        // PyKrige's exponential range is three of these.
        var given = new KrigingOptions
        {
            Covariances = [new(new Exponential(1)) { Sill = 1, Ranges = [1] }],
            Nugget = 0.0075,
        };
        PointSet cells = new Grid([0, 0], [1, 1], [200, 200]).Points;
        bench.Measure(
            "map 3000",
            () => Kriging.Fit(points, values, options: given).Predict(cells).Mean,
            found => Errors.rms(cells.Map(Field), found)
        );
    }

    /// <summary>Fits by likelihood, and maps with errors on as many cells as there are points.</summary>
    public static void MillionPoints(Bench bench)
    {
        foreach (int count in new[] { 100_000, 1_000_000 })
        {
            PointSet points = PointSet.Halton(count, 2);
            double[] values = Measured(points);
            int side = (int)Math.Sqrt(count);
            PointSet cells = new Grid([0, 0], [1, 1], [side, side]).Points;
            bench.Measure(
                $"{count}",
                () => Kriging.Fit(points, values).Predict(cells).Mean,
                found => Errors.rms(cells.Map(Field), found),
                against: "100000",
                runs: 1
            );
        }

        Workloads.PrintPeakMemory();
    }

    private static void Surrogate(Bench bench, string name, int dimension, Func<Point, double> function)
    {
        PointSet points = PointSet.Halton(300, dimension);
        PointSet targets = PointSet.Halton(2000, dimension, FirstTarget);
        bench.Measure(
            name,
            () => Kriging.Fit(points, points.Map(function)).Predict(targets).Mean,
            found => Errors.rms(targets.Map(function), found)
        );
    }

    private static double[] Scaled(Point p, double[] lowest, double[] range) =>
        [.. lowest.Select((low, axis) => low + range[axis] * p[axis])];

    /// <summary>The mid-point voltage of a push-pull circuit (Ben-Ari and Steinberg, 2007).</summary>
    private static double Otl(Point p)
    {
        double[] x = Scaled(p, [50, 25, 0.5, 1.2, 0.25, 50], [100, 45, 2.5, 1.3, 0.95, 250]);
        double gain = x[5] * (x[4] + 9);
        return ((12 * x[1] / (x[0] + x[1]) + 0.74) * gain + 11.35 * x[2] + 0.74 * x[2] * gain / x[3]) / (gain + x[2]);
    }

    /// <summary>The flow through a borehole (Morris, Mitchell and Ylvisaker, 1993).</summary>
    private static double Borehole(Point p)
    {
        double[] x = Scaled(
            p,
            [0.05, 100, 63070, 990, 63.1, 700, 1120, 9855],
            [0.1, 49900, 52530, 120, 52.9, 120, 560, 2190]
        );
        double resistance = Math.Log(x[1] / x[0]) * (1 + x[2] / x[4]) + 2 * x[6] * x[2] / (x[0] * x[0] * x[7]);
        return Math.Tau * x[2] * (x[3] - x[5]) / resistance;
    }

    /// <summary>Waves of falling height, which are three times as short along y.</summary>
    private static double Field(Point p) =>
        Enumerable
            .Range(0, 24)
            .Sum(k =>
                Math.Cos(Math.Pow(1.3, k) * (3 * Math.Cos(2.4 * k) * p.X + 9 * Math.Sin(2.4 * k) * p.Y) + k)
                / Math.Pow(1.3, 1.5 * k)
            );

    /// <summary>The noise is the fraction of i^2 times the golden ratio, so that Python gets the same.</summary>
    private static double[] Measured(PointSet points) =>
        [.. points.Select((p, i) => Field(p) + 0.3 * ((double)i * i * 0.6180339887498949 % 1 - 0.5))];
}
