using System.Diagnostics;
using RbfGen.CompilerServices;

namespace RbfGen.GpuBenchmark;

/// <summary>This is one kernel of the workload W1, between some Halton points and as many others.</summary>
internal sealed record Case(string Name, IKernel Kernel, Op Op, int Count)
{
    /// <summary>The processor sums this many targets, and its time is scaled up.</summary>
    private const int Sampled = 4096;

    private readonly PointSet centres = PointSet.Halton(Count, 3);
    private readonly PointSet targets = PointSet.Halton(Count, 3, start: 1_000_001);
    private readonly double[] weights = [.. Enumerable.Range(1, Count).Select(j => Math.Sin(j))];

    private PointSet Sample => targets.Subset(Enumerable.Range(0, Math.Min(Count, Sampled)));

    public static Case[] All(int count) =>
        [
            new("gaussian", new Gaussian(3), Op.Identity, count),
            new("multiquadric", new Multiquadric(3), Op.Identity, count),
            new("thin-plate", new ThinPlate(), Op.Identity, count),
            new("cubic", new Cubic(), Op.Identity, count),
            new("wendland", new Wendland(1), Op.Identity, count),
            new("lap-multiquadric", new Multiquadric(3), Op.Laplacian, count),
        ];

    /// <summary>Returns the best time of a few runs, of which the first also compiles.</summary>
    public static double Time(Action work)
    {
        const int FewestRuns = 2,
            MostRuns = 15;
        const double Patience = 2;
        List<double> seconds = [];
        while (seconds.Count < FewestRuns || (seconds.Count < MostRuns && seconds.Skip(1).Sum() < Patience))
        {
            long start = Stopwatch.GetTimestamp();
            work();
            seconds.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return seconds.Min();
    }

    public double OnProcessor(bool single)
    {
        PointSet sample = Sample;
        float[] floats = Array.ConvertAll(weights, weight => (float)weight);
        double seconds = single ? Time(() => Kernel.SumSingle(Op, sample, centres, floats)) : Time(() => Exact(sample));
        return seconds * Count / sample.Count;
    }

    /// <summary>Times a whole call, with its transfers. The error is a share of the largest sum.</summary>
    public (double Seconds, double Error) On(Gpu device)
    {
        // These weights cancel. The table shows what that costs in single precision, so the sum is not to refuse them.
        var options = new SumOptions { Device = device, Tolerance = 0.5 };
        double[] sums = [];
        double seconds = Time(() => sums = Kernel.Sum(Op, targets, centres, weights, options: options));
        double[] exact = Exact(Sample);
        return (seconds, exact.Zip(sums, (a, b) => Math.Abs(a - b)).Max() / exact.Max(Math.Abs));
    }

    /// <summary>Returns the program that a GPU gets, which CUDA can compile too.</summary>
    public CudaProgram Program<T>()
        where T : unmanaged, ILanes<T>
    {
        var code = new PairCode<T>(new(KernelCode.Of(Kernel), new(targets, Op), centres), [Op], WorkShape.OfGpu);
        return new(
            Name,
            code.Source("Sum", columns: 1),
            Numbers.ToDoubles(code.Constants),
            code.Shape,
            code.Operations + 1
        );
    }

    private double[] Exact(PointSet sample) =>
        Kernel.Sum(Op, sample, centres, weights, options: new() { Method = SumMethod.Direct });
}

/// <summary>
/// This is a program as peers.py takes it. Its operations for each pair include the one that adds it up.
/// </summary>
internal sealed record CudaProgram(string Name, string Source, double[] Constants, WorkShape Shape, int Operations);
