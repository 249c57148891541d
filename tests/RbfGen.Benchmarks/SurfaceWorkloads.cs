namespace RbfGen.Benchmarks;

/// <summary>Scans against Open3D's screened Poisson reconstruction, and morphing against SciPy.</summary>
internal static class SurfaceWorkloads
{
    private const double Tube = 0.4;

    /// <summary>
    /// Both sides get points alone. The error is the largest distance of a vertex from the true torus.
    /// </summary>
    public static void Scans(Bench bench)
    {
        foreach (int count in new[] { 100_000, 1_000_000 })
        {
            PointSet points = PointSet.FromRows(PointSet.Halton(count, 3).Select(OnNoisyTorus));
            bench.Measure(
                $"{count}",
                () => Scan.Of(points).Surface(),
                surface => surface.Vertices.Max(p => Math.Abs(double.Hypot(double.Hypot(p.X, p.Y) - 1, p.Z) - Tube)),
                runs: 1
            );
        }

        Console.WriteLine($"| | growth {bench.SecondsOf("1000000") / bench.SecondsOf("100000"):G3} | | | | |");
        Workloads.PrintPeakMemory();
    }

    public static void Morphing(Bench bench)
    {
        PointSet handles = PointSet.Halton(2000, 3);
        PointSet vertices = PointSet.Halton(1_000_000, 3, start: 1_000_001);
        PointSet moves = PointSet.FromRows(handles.Select(Move));
        bench.Measure(
            "2000 handles",
            () => Morph.Of(handles, moves).Apply(vertices),
            moved => Errors.largest(vertices.Map(p => p.X + Move(p)[0]), moved.Map(p => p.X)),
            runs: 1
        );
    }

    private static double[] Move(Point p) =>
        [0.1 * Math.Sin(3 * p.Y), 0.1 * Math.Sin(3 * p.Z), 0.1 * Math.Sin(3 * p.X)];

    /// <summary>The third coordinate gives an even noise of up to 0.002.</summary>
    private static double[] OnNoisyTorus(Point turns)
    {
        double tube = Tube + 0.004 * (turns.Z - 0.5);
        double ring = 1 + tube * double.CosPi(2 * turns.Y);
        return [ring * double.CosPi(2 * turns.X), ring * double.SinPi(2 * turns.X), tube * double.SinPi(2 * turns.Y)];
    }
}
