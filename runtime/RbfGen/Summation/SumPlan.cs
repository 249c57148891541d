using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is a sum whose points, kernel and operators stay while its weights change. What a fast sum or a device prepares
/// is kept. It is thread-safe.
/// </summary>
public sealed class SumPlan
{
    /// <summary>The largest error at all targets is taken to be this multiple of the largest in the sample.</summary>
    private const double Margin = 12;

    /// <summary>
    /// The finest accuracy of a pair. Rounding then limits a sum to this share of the size that it would have with
    /// random signs.
    /// </summary>
    private const double Finest = 1e-14;

    /// <summary>A plan serves for accuracies up to this multiple of its own.</summary>
    private const double Reuse = 30;

    private const int SampleSize = 128;

    /// <summary>More columns in one pass would take more memory, and gain little.</summary>
    private const int MostColumns = 8;

    private const int MostSingleBoxNodes = 8000;

    /// <summary>
    /// No pair is planned less exactly than this, nor than this multiple of the share that the sum may err by.
    /// </summary>
    private const double Coarsest = 1e-3,
        CoarsestOverShare = 10;

    /// <summary>
    /// At the finest accuracy, an error up to this multiple of it is rounding, which a direct sum would have too.
    /// </summary>
    private const double RoundingMargin = 100;

    /// <summary>
    /// After a miss, the next plan is at least the first share as coarse, and aims at the second share of what is
    /// allowed.
    /// </summary>
    private const double LeastTightening = 0.3,
        Aim = 0.4;

    /// <summary>A direct sum of fewer pairs than this takes under a second, and is exact.</summary>
    private const double LeastPairs = 1e9;

    /// <summary>
    /// These measured costs are in direct pairs: of a point, by digits and dimension, and of the preparation.
    /// </summary>
    private const double PointCostInSpace = 60,
        PointCostInPlane = 40,
        PreparationInSpace = 2e5,
        PreparationInPlane = 1e8;

    /// <summary>
    /// A typical pair is measured at this many targets. A normal variable's root mean square is this multiple of its
    /// median size.
    /// </summary>
    private const int TypicalTargets = 32;

    private const double RmsOverMedian = 1.5;

    private readonly (KernelPairs Pairs, double[]? Factors)[] exact;
    private readonly SumOptions options;
    private readonly DeviceSum? onDevice;
    private readonly int[] sample = [];
    private readonly Lock gate = new();

    /// <summary>From the finest to the coarsest.</summary>
    private readonly List<Prepared> prepared = [];
    private double? typical;

    /// <summary>
    /// The share of a first guess at the accuracy that has been enough: for errors that are a share of the sum, and for
    /// absolute ones.
    /// </summary>
    private readonly double[] cautions = [0.2, 0.1];

    /// <param name="pairs">The kernel, the targets and the centres.</param>
    /// <param name="centres">The operator in the centres.</param>
    /// <param name="options">The choices.</param>
    /// <param name="uses">About how many sums will share the preparation.</param>
    internal SumPlan(KernelPairs pairs, Functionals centres, SumOptions? options, int uses)
    {
        exact = [.. pairs.WithCentreOperator(centres).Select(part => (part.Pairs.Checked(), part.Factors))];
        options = SumOptions.Checked(options);
        this.options = options;
        onDevice = options.Device is null ? null : new(options, exact, withGradient: false);
        bool forced = options.Method == SumMethod.Fast || options.SingleBoxOrder is not null;
        string? obstacle = Obstacle(pairs);
        if (forced && obstacle is not null)
        {
            throw new InputException(
                $"A fast sum needs {obstacle}. Use SumMethod.Automatic or Direct.",
                nameof(options)
            );
        }

        IsFast =
            obstacle is null
            && onDevice is null
            && pairs.Targets.Count > 0
            && centres.Count > 0
            && (forced || (options.Method == SumMethod.Automatic && Pays(pairs, uses)));
        sample = IsFast ? SpatialOrder.Scattered(pairs.Targets.Count, SampleSize) : [];
    }

    /// <summary>Tells whether it sums by the fast method.</summary>
    public bool IsFast { get; }

    private int TargetCount => exact[0].Pairs.Targets.Count;

    private PointSet Centres => exact[0].Pairs.Centres;

    /// <summary>Returns the sum at each target.</summary>
    public double[] Sum(
        double[] weights,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    ) => Sum(KernelSums.Checked(weights, 1, Centres), 1, new(progress, cancellation));

    /// <summary>Returns a column of sums for each column of weights.</summary>
    public Matrix<double> Sum(
        Matrix<double> weights,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Matrix<double>.Build.Dense(
            TargetCount,
            weights.ColumnCount,
            Sum(
                KernelSums.Checked(weights.ToColumnMajorArray(), weights.ColumnCount, Centres),
                weights.ColumnCount,
                new(progress, cancellation)
            )
        );

    internal double[] Sum(double[] weights, int columns, ProgressMonitor monitor)
    {
        if (!IsFast)
        {
            return onDevice?.Sum(weights, columns, monitor)
                ?? Numbers.ToDoubles(
                    DirectSum<Real64>.Of(exact, Numbers.FromDoubles<Real64>(weights), columns, monitor)
                );
        }

        var sums = new double[DenseAlgebra.RequireArray(TargetCount, columns, sizeof(double))];
        for (int first = 0; first < columns; first += MostColumns)
        {
            int end = Math.Min(columns, first + MostColumns);
            ProgressMonitor part = monitor.Part((double)first / columns, (double)end / columns);
            double[] some = weights[(first * Centres.Count)..(end * Centres.Count)];
            Sum(some, options.Tolerance, 0, part).CopyTo(sums, first * TargetCount);
        }

        return sums;
    }

    /// <summary>
    /// Sums each column with an error of at most a share of its largest sum or an absolute one, whichever is larger.
    /// </summary>
    internal double[] Sum(double[] weights, double share, double absolute, ProgressMonitor monitor)
    {
        monitor.Cancellation.ThrowIfCancellationRequested();
        int columns = Centres.Count == 0 ? 1 : weights.Length / Centres.Count;
        if (!IsFast)
        {
            return Sum(weights, columns, monitor);
        }

        if (!weights.AsSpan().ContainsAnyExcept(0))
        {
            return new double[TargetCount * columns];
        }

        if (options.SingleBoxOrder is not null)
        {
            return Fast(Prepare(1, columns, monitor.Cancellation), weights, monitor);
        }

        // The first accuracy supposes that the pairs' errors add up like noise. The check has the last word, and
        // corrects later guesses.
        double[] wanted = At(sample, weights, monitor.Cancellation);
        typical ??= Typical(exact, monitor.Cancellation);
        Span<double> Column(double[] values, int j) =>
            values.AsSpan(j * (values.Length / columns), values.Length / columns);
        double Allowed(double[] sums, int j) => Math.Max(absolute, share * Vectors.Largest(Column(sums, j)));
        double Noise(int j) => TensorPrimitives.Norm<double>(Column(weights, j)) * typical.Value;
        double Error(double[] sums, int j) =>
            Margin * sample.Select((target, i) => Math.Abs(Column(sums, j)[target] - Column(wanted, j)[i])).Max();
        bool IsRounding(double[] sums, int j) =>
            Error(sums, j) <= RoundingMargin * Finest * Math.Max(Noise(j), Vectors.Largest(Column(sums, j)));

        int[] used = [.. Enumerable.Range(0, columns).Where(j => Column(weights, j).ContainsAnyExcept(0))];
        double coarsest = absolute > 0 ? Coarsest : Math.Min(Coarsest, CoarsestOverShare * share);
        double guess = Math.Min(coarsest, used.Min(j => Allowed(wanted, j) / (Noise(j) + double.Epsilon)));
        ref double caution = ref cautions[absolute > 0 ? 1 : 0];
        for (; ; monitor = monitor with { Progress = null })
        {
            Prepared plan = Prepare(Math.Max(Finest, caution * guess), columns, monitor.Cancellation);
            double[] sums = Fast(plan, weights, monitor);
            int[] missed = Array.FindAll(used, j => Error(sums, j) > Allowed(sums, j));
            if (missed.Length == 0)
            {
                return sums;
            }

            if (plan.Accuracy <= Finest)
            {
                return missed.All(j => IsRounding(sums, j)) ? sums : Direct(exact, weights, monitor);
            }

            double tightening = Aim * missed.Min(j => Allowed(sums, j) / Error(sums, j));
            caution = Math.Min(caution, plan.Accuracy / guess * Math.Min(LeastTightening, tightening));
        }
    }

    /// <summary>Returns direct sums at some of the targets.</summary>
    internal double[] At(int[] targets, double[] weights, CancellationToken cancellation) =>
        At(exact, targets, weights, cancellation);

    private double[] At(
        IEnumerable<(KernelPairs Pairs, double[]? Factors)> parts,
        int[] targets,
        double[] weights,
        CancellationToken cancellation
    ) =>
        Direct(
            parts.Select(part => (part.Pairs with { Targets = part.Pairs.Targets.Subset(targets) }, part.Factors)),
            weights,
            new(null, cancellation)
        );

    private double[] Direct(
        IEnumerable<(KernelPairs Pairs, double[]? Factors)> parts,
        double[] weights,
        ProgressMonitor monitor
    )
    {
        int columns = Centres.Count == 0 ? 1 : weights.Length / Centres.Count;
        return Numbers.ToDoubles(DirectSum<Real64>.Of(parts, Numbers.FromDoubles<Real64>(weights), columns, monitor));
    }

    /// <summary>
    /// A constant operator is one sum. Each term with a variable coefficient is another, whose rows are then scaled.
    /// </summary>
    private static IEnumerable<(Op Op, OpTerm? Varying)> Terms(Op op)
    {
        foreach (OpTerm term in op.Terms.Where(term => term.Variable is not null))
        {
            yield return (Op.Of(term.Derivative), term);
        }

        OpTerm[] constant = Array.FindAll(op.Terms, term => term.Variable is null);
        if (constant.Length > 0)
        {
            yield return (new(constant, op.Axes, op.Shapes), null);
        }
    }

    /// <summary>Returns what a fast sum would need and this one lacks, or null if it can be fast.</summary>
    private string? Obstacle(KernelPairs pairs)
    {
        if (pairs.Centres.Dimension > 3)
        {
            return "at most three dimensions";
        }

        if (pairs.Scales is not null)
        {
            return "one shape for all centres";
        }

        if (exact.Any(part => part.Pairs.Targets.Op.IsOnSphere))
        {
            return "an operator that is not Laplace-Beltrami";
        }

        if (options.SingleBoxOrder is not { } order)
        {
            return null;
        }

        bool isSmooth = exact.All(part => part.Pairs.Targets.Op.Order < pairs.Kernel.Smoothness);
        return isSmooth && Math.Pow(order, pairs.Centres.Dimension) <= MostSingleBoxNodes
            ? null
            : "for one box at most 8,000 nodes, and a kernel that is smooth at r = 0";
    }

    /// <summary>
    /// Tells whether a fast sum costs less than a direct one. Costs are in pairs of a direct sum. That skips what lies
    /// outside a kernel's support.
    /// </summary>
    private bool Pays(KernelPairs pairs, int uses)
    {
        int dimension = Centres.Dimension;
        double digits = 1 - Math.Log10(Math.Max(options.Tolerance, Finest));
        double direct =
            (double)TargetCount * Centres.Count * Math.Min(1, Math.Pow(4 * pairs.Reach / Centres.Diameter, dimension));
        double point = dimension == 3 ? PointCostInSpace * digits * digits : PointCostInPlane * dimension * digits;
        double preparation = dimension == 3 ? PreparationInSpace * Math.Pow(digits, 4) : PreparationInPlane;
        int fastSums = exact.Sum(part => Terms(part.Pairs.Targets.Op).Count());
        double fast = fastSums * (point * (TargetCount + Centres.Count) + preparation / uses);
        return direct * uses > LeastPairs && direct * exact.Length > fast;
    }

    /// <summary>
    /// Returns the root mean square of a pair, from sums with random signs. The median passes over targets that nearly
    /// meet a singular centre.
    /// </summary>
    private double Typical(IEnumerable<(KernelPairs Pairs, double[]? Factors)> parts, CancellationToken cancellation)
    {
        var random = new Random(1);
        double[] signs = [.. Enumerable.Range(0, Centres.Count).Select(_ => 2.0 * random.Next(2) - 1)];
        double[] sizes =
        [
            .. At(parts, sample[..Math.Min(TypicalTargets, sample.Length)], signs, cancellation)
                .Select(Math.Abs)
                .Where(size => size > 0)
                .Order(),
        ];
        return sizes.Length == 0 ? 0 : RmsOverMedian * sizes[sizes.Length / 2] / Math.Sqrt(Centres.Count);
    }

    /// <summary>
    /// Returns a plan that is fine enough. One that is kept serves unless it is far finer, and one that is a little too
    /// coarse is replaced.
    /// </summary>
    private Prepared Prepare(double accuracy, int columns, CancellationToken cancellation)
    {
        lock (gate)
        {
            bool Serves(Prepared plan) => plan.Accuracy <= accuracy && accuracy < Reuse * plan.Accuracy;
            if (prepared.FindLast(Serves) is { } known)
            {
                return known;
            }

            if (prepared.RemoveAll(plan => plan.Accuracy > accuracy && plan.Accuracy < Reuse * accuracy) > 0)
            {
                accuracy = Math.Max(Finest, accuracy / 2);
            }

            Prepared added = new(accuracy, [.. Parts(accuracy, columns, cancellation)]);
            prepared.Insert(prepared.Count(plan => plan.Accuracy < accuracy), added);
            return added;
        }
    }

    private IEnumerable<Part> Parts(double accuracy, int columns, CancellationToken cancellation)
    {
        foreach ((KernelPairs pairs, double[]? factors) in exact)
        {
            Functionals targets = pairs.Targets;
            bool isWhole = exact.Length == 1 && targets.Op.Terms.All(term => term.Variable is null);
            foreach ((Op op, OpTerm? varying) in Terms(targets.Op))
            {
                KernelPairs own = pairs with { Targets = new(targets.Points, op) };
                double size = isWhole && typical is { } known ? known : Typical([(own, null)], cancellation);
                PairKernel kernel = new(pairs.Kernel, op, Centres.Dimension, accuracy, size);
                MultipoleSum sum = new(kernel, targets.Points, Centres, columns, options.SingleBoxOrder, cancellation);
                yield return new(sum, varying is null ? null : targets.Coefficients(varying), factors);
            }
        }
    }

    private double[] Fast(Prepared plan, double[] weights, ProgressMonitor monitor)
    {
        double[]? total = null;
        foreach ((int i, Part part) in plan.Parts.Index())
        {
            ProgressMonitor share = monitor.Part((double)i / plan.Parts.Length, (i + 1.0) / plan.Parts.Length);
            double[] sums = Scaled(part.Sum.Apply(Scaled(weights, part.CentreFactors), share), part.TargetFactors);
            if (total is not null)
            {
                TensorPrimitives.Add<double>(total, sums, sums);
            }

            total = sums;
        }

        total ??= new double[weights.Length / Centres.Count * TargetCount];
        if (Numbers.FirstNotFinite(total) is var bad and >= 0)
        {
            throw exact[0].Pairs.NotFiniteAt(bad % TargetCount);
        }

        return total;
    }

    /// <summary>Multiplies each row of some columns by its factor, if there are any.</summary>
    internal static double[] Scaled(double[] columns, double[]? factors) =>
        factors is null ? columns : [.. columns.Select((value, i) => value * factors[i % factors.Length])];

    private sealed record Part(MultipoleSum Sum, double[]? TargetFactors, double[]? CentreFactors);

    private sealed record Prepared(double Accuracy, Part[] Parts);
}
