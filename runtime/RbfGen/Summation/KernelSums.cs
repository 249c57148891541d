using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// These are sums of kernel translates: entry i is the sum over j of weights[j] times the operator applied to
/// phi(scales[j] |target - centre j|), at target i. Derivatives are in the target.
/// </summary>
public static class KernelSums
{
    /// <summary>Returns the sum at each target.</summary>
    /// <param name="kernel">The kernel.</param>
    /// <param name="op">The operator, in the target.</param>
    /// <param name="targets">Where to evaluate.</param>
    /// <param name="centres">Where the translates sit.</param>
    /// <param name="weights">One for each centre.</param>
    /// <param name="scales">A shape parameter for each centre, which multiplies r.</param>
    /// <param name="centreOp">An operator in the centre.</param>
    /// <param name="options">
    /// Direct or fast, and how accurately. By default a sum of more than a billion pairs may be fast, to 1e-10.
    /// </param>
    /// <param name="cancellation">Ends the work early.</param>
    /// <exception cref="ArgumentException">
    /// The sizes disagree, or the operator does not exist at a target that is a centre.
    /// </exception>
    public static double[] Sum(
        this IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        double[] weights,
        double[]? scales = null,
        Op? centreOp = null,
        SumOptions? options = null,
        CancellationToken cancellation = default
    ) => Plan(kernel, op, targets, centres, scales, centreOp, options, uses: 1).Sum(weights, null, cancellation);

    /// <summary>
    /// Returns a column of sums for each column of weights, from one evaluation of the kernel or one fast plan.
    /// </summary>
    public static Matrix<double> Sum(
        this IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        Matrix<double> weights,
        double[]? scales = null,
        Op? centreOp = null,
        SumOptions? options = null,
        CancellationToken cancellation = default
    ) => Plan(kernel, op, targets, centres, scales, centreOp, options, uses: 1).Sum(weights, null, cancellation);

    /// <summary>Prepares a sum that will be computed for many sets of weights.</summary>
    public static SumPlan PlanSum(
        this IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        double[]? scales = null,
        Op? centreOp = null,
        SumOptions? options = null
    ) => Plan(kernel, op, targets, centres, scales, centreOp, options, uses: 10);

    /// <summary>Returns the direct sum in single precision, which is about twice as fast.</summary>
    public static float[] SumSingle(
        this IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        float[] weights,
        double[]? scales = null,
        Op? centreOp = null,
        CancellationToken cancellation = default
    ) => Sum<float, Real32>(kernel, op, targets, centres, weights, scales, centreOp, cancellation);

    /// <summary>Returns the direct sum in double-double precision.</summary>
    public static DoubleDouble[] SumDoubleDouble(
        this IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        DoubleDouble[] weights,
        double[]? scales = null,
        Op? centreOp = null,
        CancellationToken cancellation = default
    ) => Sum<DoubleDouble, Real128>(kernel, op, targets, centres, weights, scales, centreOp, cancellation);

    /// <summary>
    /// Returns the direct sum and its gradient in one pass. The gradient has a row for each target and a column for
    /// each axis.
    /// </summary>
    public static (double[] Values, Matrix<double> Gradient) SumWithGradient(
        this IKernel kernel,
        PointSet targets,
        PointSet centres,
        double[] weights,
        CancellationToken cancellation = default
    )
    {
        KernelPairs pairs = new KernelPairs(KernelCode.Of(kernel), new(targets, Op.D(1)), centres).Checked();
        Real64[] sums = DirectSum<Real64>.Of(
            pairs,
            Weights<double, Real64>(weights, 1, centres),
            withGradient: true,
            monitor: new(null, cancellation)
        );
        return WithGradient(Numbers.ToDoubles(sums), targets);
    }

    /// <summary>Parts some sums from the derivatives that follow them.</summary>
    internal static (double[] Values, Matrix<double> Gradient) WithGradient(double[] sums, PointSet targets) =>
        (sums[..targets.Count], Matrix<double>.Build.Dense(targets.Count, targets.Dimension, sums[targets.Count..]));

    /// <summary>
    /// Returns the sums, column by column, with an operator on either side. Only those in double precision can be fast.
    /// </summary>
    internal static T[] Sum<T>(
        KernelCode kernel,
        Functionals targets,
        Functionals centres,
        T[] weights,
        int columns,
        double[]? scales,
        SumOptions? options,
        ProgressMonitor monitor
    )
        where T : unmanaged, ILanes<T>
    {
        var pairs = new KernelPairs(kernel, targets, centres.Points, scales);
        if (typeof(T) == typeof(Real64))
        {
            return Numbers.FromDoubles<T>(
                new SumPlan(pairs, centres, options, uses: 1).Sum(Numbers.ToDoubles(weights), columns, monitor)
            );
        }

        return DirectSum<T>.Of(
            pairs.WithCentreOperator(centres).Select(part => (part.Pairs.Checked(T.Bits), part.Factors)),
            weights,
            columns,
            monitor
        );
    }

    internal static double[] Checked(double[] weights, int columns, PointSet centres) =>
        Numbers.ToDoubles(Weights<double, Real64>(weights, columns, centres));

    private static SumPlan Plan(
        IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        double[]? scales,
        Op? centreOp,
        SumOptions? options,
        int uses
    ) =>
        new(
            new(KernelCode.Of(kernel), new(targets, op), centres, scales),
            new(centres, centreOp ?? Op.Identity),
            options,
            uses
        );

    private static TPublic[] Sum<TPublic, T>(
        IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        TPublic[] weights,
        double[]? scales,
        Op? centreOp,
        CancellationToken cancellation
    )
        where TPublic : unmanaged
        where T : unmanaged, ILanes<T> =>
        MemoryMarshal
            .Cast<T, TPublic>(
                Sum(
                    KernelCode.Of(kernel),
                    new(targets, op),
                    new(centres, centreOp ?? Op.Identity),
                    Weights<TPublic, T>(weights, 1, centres),
                    1,
                    scales,
                    null,
                    new(null, cancellation)
                )
            )
            .ToArray();

    private static T[] Weights<TPublic, T>(TPublic[] weights, int columns, PointSet centres)
        where TPublic : unmanaged
        where T : unmanaged, ILanes<T>
    {
        ArgumentNullException.ThrowIfNull(weights);
        ArgumentNullException.ThrowIfNull(centres);
        T[] real = MemoryMarshal.Cast<TPublic, T>(weights).ToArray();
        if (real.Length != (long)columns * centres.Count)
        {
            throw new InputException(
                $"There are {real.Length / columns} weights for {centres.Count} centres. Give one for each centre.",
                nameof(weights)
            );
        }

        if (Numbers.FirstNotFinite<T>(real) is var bad and >= 0)
        {
            throw new InputException(
                $"Weight {bad % centres.Count} is not finite. Give finite weights.",
                nameof(weights)
            );
        }

        return real;
    }
}
