using System.Numerics.Tensors;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This is a sum on a device, with the processor's checks. A target whose sum breaks down is computed again there, and
/// sums in single precision are compared with a sample in double.
/// </summary>
internal sealed class DeviceSum : IPairSum
{
    /// <summary>
    /// A sum in single precision may err by this share of the largest, or by the tolerance if that is more.
    /// </summary>
    private const double SingleTolerance = 1e-3;

    private const int SampleSize = 32;

    private readonly ComputeDevice device;
    private readonly (KernelPairs Pairs, double[]? Factors)[] parts;
    private readonly IPairSum[] onDevice;
    private readonly bool withGradient;
    private readonly double tolerance,
        whole;

    /// <param name="options">They name the device.</param>
    /// <param name="parts">The sums that are added up, each with factors for its weights if it has any.</param>
    /// <param name="withGradient">Whether each column of sums is followed by its derivative along each axis.</param>
    public DeviceSum(SumOptions options, (KernelPairs Pairs, double[]? Factors)[] parts, bool withGradient)
    {
        device = options.Device!;
        tolerance = Math.Max(SingleTolerance, options.Tolerance);
        whole = options.Whole;
        this.parts = parts;
        this.withGradient = withGradient;
        onDevice = Array.ConvertAll(parts, part => device.Plan(part.Pairs.Checked(device.Bits), Operators(part.Pairs)));
    }

    private int TargetCount => parts[0].Pairs.Targets.Count;

    public double[] Sum(double[] weights, int columns, ProgressMonitor monitor)
    {
        double[] sums = Total(weights, (i, own) => onDevice[i].Sum(own, columns, monitor.Share(i, parts.Length)));
        device.HasSummed = true;
        if (Numbers.FirstNotFinite(sums) >= 0)
        {
            Mend(sums, weights, columns, monitor.Cancellation);
        }

        if (device.IsSingle && sums.Length > 0)
        {
            RequireAccurate(sums, weights, columns, monitor.Cancellation);
        }

        return sums;
    }

    private Op[] Operators(KernelPairs pairs) =>
        withGradient
            ?
            [
                Op.Identity,
                .. Enumerable.Range(0, pairs.Centres.Dimension).Select(axis => Op.Of(Derivative.Along(axis))),
            ]
            : [pairs.Targets.Op];

    private double[] Total(double[] weights, Func<int, double[], double[]> sumOfPart)
    {
        double[] total = sumOfPart(0, SumPlan.Scaled(weights, parts[0].Factors));
        for (int i = 1; i < parts.Length; i++)
        {
            TensorPrimitives.Add<double>(total, sumOfPart(i, SumPlan.Scaled(weights, parts[i].Factors)), total);
        }

        return total;
    }

    private double[] OnProcessor(int[] targets, double[] weights, int columns, CancellationToken cancellation) =>
        Total(weights, (i, own) =>
        {
            KernelPairs some = parts[i].Pairs with { Targets = parts[i].Pairs.Targets.Subset(targets) };
            return Numbers.ToDoubles(
                DirectSum<Real64>.Of(
                    some,
                    Numbers.FromDoubles<Real64>(own),
                    columns,
                    withGradient,
                    new(null, cancellation)
                )
            );
        });

    private void Mend(double[] sums, double[] weights, int columns, CancellationToken cancellation)
    {
        int[] broken =
        [
            .. Enumerable
                .Range(0, sums.Length)
                .Where(i => !double.IsFinite(sums[i]))
                .Select(i => i % TargetCount)
                .Distinct(),
        ];
        foreach ((int i, double sum) in OnProcessor(broken, weights, columns, cancellation).Index())
        {
            sums[i / broken.Length * TargetCount + broken[i % broken.Length]] = sum;
        }
    }

    private void RequireAccurate(double[] sums, double[] weights, int columns, CancellationToken cancellation)
    {
        int[] sample = SpatialOrder.Scattered(TargetCount, SampleSize);
        double[] exact = OnProcessor(sample, weights, columns, cancellation);

        // A gradient is judged with its value, since one of its components may well be zero.
        double[] sizes = [.. sums.Chunk(sums.Length / columns).Select(column => Vectors.Largest(column))];
        foreach ((int i, double expected) in exact.Index())
        {
            int place = i / sample.Length * TargetCount + sample[i % sample.Length];
            double error = Math.Abs(sums[place] - expected);
            double largest = sizes[place / (sums.Length / columns)];
            if (error > tolerance * Math.Max(largest, whole) + float.Epsilon)
            {
                throw new InputException(
                    Invariant(
                        $"In single precision this sum errs by {error:0.0e+0}, and the largest is {largest:0.0e+0}. "
                    ) + "Its terms cancel, as those of a fit often do. Open the device in double precision."
                );
            }
        }
    }
}
