using System.Collections.Concurrent;
using MathNet.Numerics;

namespace RbfGen;

/// <summary>
/// These are cardinal polyharmonic splines on lattices in 2-D and 3-D (Bacchelli and Bozzini, 2009). v_k is the
/// fundamental solution of Lap^k.
/// </summary>
public static class CardinalSplines
{
    private const int Frequencies = 128;

    /// <summary>A lattice's steps are equal if they agree to this share.</summary>
    private const double StepRounding = 1e-9;

    /// <summary>The filters decay exponentially, and are below rounding this many steps from their middles.</summary>
    private const int RadiusOfOrder2 = 30,
        RadiusOfOrder3 = 44;

    private static readonly ConcurrentDictionary<(int, int), Lazy<double[]>> Filters = [];

    /// <summary>
    /// Returns the l_j for which the sum of l_j v_k(x - j) is 1 at the origin and 0 at the other integer points. They
    /// decay exponentially, and are cut off where what is left is rounding error.
    /// </summary>
    /// <param name="order">k: 2 or 3.</param>
    /// <param name="dimension">2 or 3.</param>
    public static (Grid Lattice, double[] Coefficients) Filter(int order, int dimension)
    {
        if (order is not (2 or 3) || dimension is not (2 or 3))
        {
            throw new InputException("Give the order 2 or 3, and the dimension 2 or 3.");
        }

        int radius = Radius(order);
        return (
            new(
                [.. Enumerable.Repeat(-1.0 * radius, dimension)],
                [.. Enumerable.Repeat(1.0 * radius, dimension)],
                [.. Enumerable.Repeat(2 * radius + 1, dimension)]
            ),
            [.. Filters.GetOrAdd((order, dimension), _ => new(() => Computed(order, dimension))).Value]
        );
    }

    /// <summary>
    /// Returns a sum of kernels whose Laplacian is the cardinal interpolant of a source. It takes one convolution, and
    /// no system.
    /// </summary>
    /// <param name="lattice">With the same step along every axis.</param>
    /// <param name="source">At its points. It counts as zero beyond them.</param>
    /// <param name="order">
    /// The m of the kernel v_m: 3 or 4. Where the source is smooth, the error falls as the step to the power 2 m - 2.
    /// </param>
    /// <param name="cancellation">Ends the work early.</param>
    /// <returns>The arguments of the sum. Its terms cancel, so it should be a direct one.</returns>
    public static (IKernel Kernel, PointSet Centres, double[] Weights) ParticularSolution(
        Grid lattice,
        double[] source,
        int order = 3,
        CancellationToken cancellation = default
    )
    {
        int d = lattice.Counts.Count;
        double h = lattice.Step(0);
        int[] counts = [.. lattice.Counts];
        bool hasEqualSteps = Enumerable.Range(0, d).All(axis => Math.Abs(lattice.Step(axis) - h) < StepRounding * h);
        if (
            order is not (3 or 4)
            || source.Length != lattice.Count
            || Numbers.FirstNotFinite(source) >= 0
            || !hasEqualSteps
        )
        {
            throw new InputException(
                "Give a lattice with the same step along every axis, a finite value for each of its points, "
                    + "and the order 3 or 4."
            );
        }

        (Grid reach, double[] filter) = Filter(order - 1, d);
        int radius = Radius(order - 1);
        int[] wide = Array.ConvertAll(counts, count => count + 2 * radius);
        int[] padded = Array.ConvertAll(wide, Euclid.CeilingToPowerOfTwo);
        var values = new double[LatticeTransform.Size(padded)];
        for (int j = 0; j < source.Length; j++)
        {
            values[LatticeTransform.Place(LatticeTransform.Indices(j, counts).Select(i => i + radius), padded)] =
                source[j];
        }

        // The filter's middle goes to the origin, and its lower half wraps round.
        var taps = new System.Numerics.Complex[values.Length];
        int[] filterCounts = [.. reach.Counts];
        for (int j = 0; j < filter.Length; j++)
        {
            IEnumerable<int> wrapped = LatticeTransform
                .Indices(j, filterCounts)
                .Zip(padded, (i, count) => (i - radius + count) % count);
            taps[LatticeTransform.Place(wrapped, padded)] = filter[j];
        }

        LatticeTransform.Transformed(taps, padded, cancellation);
        double[] product = LatticeTransform.Filter(values, padded, place => taps[place].Real, cancellation);

        // v_m is a multiple of the polyharmonic spline, plus in 2-D a polynomial that the filter turns into a constant.
        double normalisation =
            d == 2
                ? Math.Tau * Math.Pow(Math.ScaleB(SpecialFunctions.Factorial(order - 1), order - 1), 2)
                : -4 * Math.PI * SpecialFunctions.Factorial(2 * order - 2);
        double factor = Math.Pow(h, 2 + d - 2 * order) / normalisation;
        var centres = new Grid(
            [.. lattice.Lower.Select(x => x - radius * h)],
            [.. lattice.Upper.Select(x => x + radius * h)],
            wide
        );
        double Weight(int j) => factor * product[LatticeTransform.Place(LatticeTransform.Indices(j, wide), padded)];
        return (
            new Polyharmonic(2 * order - d),
            centres.Points,
            [.. Enumerable.Range(0, centres.Count).Select(Weight)]
        );
    }

    private static int Radius(int order) => order == 2 ? RadiusOfOrder2 : RadiusOfOrder3;

    /// <summary>
    /// Returns the inverse transform of (-1)^k / S, where S(w) is the sum of |w + 2 pi j|^(-2k). S is the integral over
    /// t of t^(k - 1) / (k - 1)! times a product of one theta function for each axis, which the trapezoidal rule in log
    /// t gives to full precision.
    /// </summary>
    private static double[] Computed(int order, int dimension)
    {
        // The rule runs from log t = 11 down to -79, outside which the integrand is below rounding.
        const double Step = 0.25,
            LargestLog = 11;
        const int Times = 360;
        double[] times = [.. Enumerable.Range(0, Times).Select(i => Math.Exp(LargestLog - Step * i))];
        double[] weights = Array.ConvertAll(times, t =>
            Step * Math.Pow(t, order) / SpecialFunctions.Factorial(order - 1)
        );
        double[][] thetas =
        [
            .. Enumerable
                .Range(0, Frequencies / 2 + 1)
                .Select(i => Array.ConvertAll(times, t => Theta(t, (double)i / Frequencies))),
        ];

        // The symbol is even, so half of the frequencies along each axis suffice.
        int[] halves = [.. Enumerable.Repeat(thetas.Length, dimension)];
        var symbol = new double[LatticeTransform.Size(halves)];
        var product = new double[Times];
        for (int place = 1; place < symbol.Length; place++)
        {
            weights.CopyTo(product, 0);
            foreach (int i in LatticeTransform.Indices(place, halves))
            {
                System.Numerics.Tensors.TensorPrimitives.Multiply<double>(product, thetas[i], product);
            }

            symbol[place] = (order % 2 == 0 ? 1 : -1) / System.Numerics.Tensors.TensorPrimitives.Sum<double>(product);
        }

        int[] counts = [.. Enumerable.Repeat(Frequencies, dimension)];
        double Mirrored(int place) =>
            symbol[
                LatticeTransform.Place(
                    LatticeTransform.Indices(place, counts).Select(i => Math.Min(i, Frequencies - i)),
                    halves
                )
            ];
        System.Numerics.Complex[] all = LatticeTransform.Transformed(
            [.. Enumerable.Range(0, LatticeTransform.Size(counts)).Select(Mirrored)],
            counts,
            default
        );
        int radius = Radius(order);
        IEnumerable<int[]> offsets = Quadrature.Product(
            Enumerable.Repeat(Enumerable.Range(-radius, 2 * radius + 1), dimension)
        );
        return [.. offsets.Select(j => all[LatticeTransform.Place(j.Select(Math.Abs), counts)].Real / all.Length)];
    }

    /// <summary>Returns the sum over j of exp(-t (2 pi (j + shift))^2).</summary>
    private static double Theta(double t, double shift)
    {
        // Below this t, Poisson's summation formula needs only its first term. Above it, 14 terms on each side suffice.
        const double Smallest = 1.0 / 160;
        const int Terms = 14;
        if (t < Smallest)
        {
            return 1 / Math.Sqrt(4 * Math.PI * t);
        }

        return Enumerable.Range(-Terms, 2 * Terms + 1).Sum(j => Math.Exp(-t * Math.Pow(Math.Tau * (j + shift), 2)));
    }
}
