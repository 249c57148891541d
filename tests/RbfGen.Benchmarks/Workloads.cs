using System.Diagnostics;
using MathNet.Numerics.LinearAlgebra;
using Microsoft.FSharp.Collections;

namespace RbfGen.Benchmarks;

/// <summary>The Gaussian as a user might write it, which the library knows nothing of.</summary>
[RadialKernel]
internal readonly partial record struct Bell(double Width)
{
    double Phi(double r) => Math.Exp(-r * r / (Width * Width));
}

/// <summary>These are the sums, fills, fits and stencils that docs/performance.md describes.</summary>
internal static class Workloads
{
    private const int Checked = 100;
    private const string Limit = "a multiply-add for each pair";

    private static readonly (string Name, IKernel Kernel, Op Op)[] Kernels =
    [
        ("gaussian", new Gaussian(3), Op.Identity),
        ("multiquadric", new Multiquadric(3), Op.Identity),
        ("thin-plate", new ThinPlate(), Op.Identity),
        ("cubic", new Cubic(), Op.Identity),
        ("wendland", new Wendland(1), Op.Identity),
        ("lap-multiquadric", new Multiquadric(3), Op.Laplacian),
    ];

    public static void Sums(Bench bench)
    {
        (PointSet centres, PointSet targets) = (PointSet.Halton(10_000, 3), Targets(10_000, 3));
        double[] weights = [.. Enumerable.Range(1, centres.Count).Select(i => Math.Sin(i))];
        float[] singles = [.. weights.Select(weight => (float)weight)];
        bench.Measure(Limit, () => Processor.MultiplyAdd((double)targets.Count * centres.Count / Workers.Count));
        foreach ((string name, IKernel kernel, Op op) in Kernels)
        {
            DoubleDouble[] exact = kernel.SumDoubleDouble(
                op,
                Targets(Checked, 3),
                centres,
                [.. weights.Select(weight => (DoubleDouble)weight)]
            );
            bench.Measure(name, () => kernel.Sum(op, targets, centres, weights), sums => RelativeError(exact, sums));
            Console.WriteLine(
                $"| | the time of {bench.SecondsOf(name) / bench.SecondsOf(Limit):0.0} multiply-adds | | | | |"
            );
            bench.Measure(
                name + ", float",
                () => kernel.SumSingle(op, targets, centres, singles),
                sums => RelativeError(exact, sums.Select(sum => (double)sum)),
                against: name
            );
        }

        IKernel quoted = Kernel.parse("exp(-(eps * r)^2)", ListModule.OfSeq([Tuple.Create("eps", 3.0)]));
        Matrix<double> eight = Matrix<double>.Build.Dense(centres.Count, 8, (i, j) => weights[i] + j);
        bench.Measure(
            "a user's gaussian",
            () => new Bell(1 / 3.0).Sum(Op.Identity, targets, centres, weights),
            against: "gaussian"
        );
        bench.Measure(
            "a script's gaussian",
            () => quoted.Sum(Op.Identity, targets, centres, weights),
            against: "gaussian"
        );
        bench.Measure(
            "gaussian with its gradient",
            () => new Gaussian(3).SumWithGradient(targets, centres, weights),
            against: "gaussian"
        );
        bench.Measure(
            "gaussian, 8 columns",
            () => new Gaussian(3).Sum(Op.Identity, targets, centres, eight),
            against: "gaussian"
        );
    }

    public static void Fills(Bench bench)
    {
        (PointSet centres, PointSet targets) = (PointSet.Halton(4000, 3), Targets(4000, 3));
        Matrix<double> matrix = Matrix<double>.Build.Dense(targets.Count, centres.Count, 1.0);
        foreach ((string name, IKernel kernel, Op op) in Kernels)
        {
            bench.Measure(
                name,
                () => Done(() => kernel.Fill(matrix, op, targets, centres)),
                _ =>
                    RelativeError(
                        kernel.MatrixDoubleDouble(op, Targets(Checked, 3), centres).Cast<DoubleDouble>(),
                        matrix.SubMatrix(0, Checked, 0, centres.Count).ToRowMajorArray()
                    )
            );
            if (op.IsIdentity && kernel.Smoothness() > 2)
            {
                PdeWorkloads.KansaMatrix(bench, name, kernel);
            }
        }
    }

    public static void DenseFit(Bench bench)
    {
        (PointSet points, PointSet targets) = (PointSet.Halton(4000, 2), Targets(100_000, 2));
        double[] values = points.Map(Field);
        Interpolant fit = bench.Measure("fit", () => Interpolant.Fit(points, values));
        bench.Measure("evaluate", () => fit.Evaluate(targets), found => Errors.largest(targets.Map(Field), found));
        Interpolant kept = Interpolant.Fit(points, values, options: new() { KeepFactors = true });
        bench.Measure("refit", () => kept.Refit(values), against: "fit");
    }

    public static void LocalFits(Bench bench)
    {
        (PointSet points, PointSet targets) = (PointSet.Halton(200_000, 2), Targets(50_000, 2));
        double[] values = points.Map(Field);
        double Error(double[] found) => Errors.largest(targets.Map(Field), found);
        bench.Measure("neighbours", () => new KdTree(points).Nearest(targets, 30));
        bench.Measure("total", () => Interpolant.Fit(points, values, neighbors: 30).Evaluate(targets), Error);
        bench.Measure("partition of unity", () => Partition(points, values, targets), Error, peerCase: "total");
    }

    public static void StencilWeights(Bench bench)
    {
        foreach ((int dimension, int size, int degree) in new[] { (2, 30, 3), (3, 50, 2) })
        {
            var nodes = PointSet.Halton(100_000, dimension);
            Vector<double> values = Vector<double>.Build.Dense(nodes.Map(Field));
            int[,] nearest = bench.Measure($"neighbours-{dimension}d", () => new KdTree(nodes).Nearest(nodes, size));
            bench.Measure(
                $"weights-{dimension}d",
                () => Stencils.Weights(nodes, nodes, Op.Laplacian, degree, neighbors: nearest),
                weights => Errors.largest(values * (dimension == 2 ? -25 : -29), weights * values)
            );
        }
    }

    /// <summary>In place, as the peer works.</summary>
    public static void DenseAlgebra(Bench bench)
    {
        const int Size = 4000;
        using Dense<Lanes1<double>> a = RbfGen.DenseAlgebra.Copy(
                Matrix<double>.Build.Dense(Size, Size, (i, j) => 1.0 / (1 + Math.Abs(i - j))),
                nameof(a)
            ),
            work = new(Size, Size);
        void Reset() => a.All.CopyTo(work.All);
        bench.Measure(
            "gemm",
            () => Done(() => Blas<Lanes1<double>>.Instance.AddProduct(work.All, 1, a.All, a.All)),
            prepare: Reset
        );
        bench.Measure("cholesky", () => Cholesky<Lanes1<double>>.Managed(work.All, default), prepare: Reset);
        bench.Measure("lu", () => Lu<Lanes1<double>>.Of(work.All), against: "cholesky", prepare: Reset);
    }

    /// <summary>Run it alone, so that the peak memory is its own.</summary>
    public static void MillionPoints(Bench bench)
    {
        foreach (int dimension in new[] { 2, 3 })
        {
            foreach (int count in new[] { 100_000, 1_000_000 })
            {
                (PointSet points, PointSet targets) = (PointSet.Halton(count, dimension), Targets(count, dimension));
                double[] values = points.Map(Field);
                bench.Measure(
                    $"{count} in {dimension}-D",
                    () => Partition(points, values, targets),
                    found => Errors.largest(targets.Map(Field), found),
                    against: $"100000 in {dimension}-D"
                );
            }

            PrintPeakMemory();
        }
    }

    /// <summary>The larger set is compared with SciPy's neighbour search of W5, and then with a tenth as many nodes.</summary>
    public static void MillionNodes(Bench bench)
    {
        Domain ball = Domain.Ball([0, 0, 0], 1);
        int many = bench.Measure("large ball", () => ball.Fill(0.0173).Count, peerCase: "neighbours-3d");
        int few = bench.Measure("small ball", () => ball.Fill(0.0378).Count, against: "large ball");
        Console.WriteLine($"| | {many} and {few} nodes | | | | |");
        PrintPeakMemory();
    }

    public static void PrintPeakMemory() =>
        Console.WriteLine(
            $"| | peak memory so far | | | | {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:0} MB |"
        );

    private static double[] Partition(PointSet points, double[] values, PointSet targets) =>
        Interpolant.Fit(points, values, options: new() { Method = FitMethod.PartitionOfUnity }).Evaluate(targets);

    private static PointSet Targets(int count, int dimension) => PointSet.Halton(count, dimension, start: 1_000_001);

    public static double Field(Point p) =>
        Math.Sin(4 * p.X + 1) * Math.Cos(3 * p.Y) * (p.Dimension == 3 ? Math.Cos(2 * p.Z) : 1);

    private static double RelativeError(IEnumerable<DoubleDouble> exact, IEnumerable<double> found) =>
        exact.Zip(found, (a, b) => Math.Abs((a - b).Hi)).Max() / exact.Max(a => Math.Abs(a.Hi));

    public static bool Done(Action action)
    {
        action();
        return true;
    }
}
