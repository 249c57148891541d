namespace RbfGen;

/// <summary>
/// This class adds up the Gegenbauer moments of the terms that the generator found in a kernel. The terms may cancel,
/// as Wendland's do by 30 digits at degree 500, so it keeps their sizes too, and repeats the sum in more bits if need
/// be.
/// </summary>
internal sealed class SphereRecurrences(int count, int dimension) : ISphereTerms<BigFloat>
{
    /// <summary>A recurrence may lose the first number of bits, and a coefficient must keep the second.</summary>
    private const int LostBits = 40,
        KeptBits = 50;

    /// <summary>Higher powers leave the range of <see cref="BigFloat.Gamma"/>.</summary>
    private const double HighestPower = 1000;

    /// <summary>The sum is tried in each of these numbers of bits. The last resolves the smallest double.</summary>
    private static readonly int[] Precisions = [224, 448, 1250];

    private readonly SphereMoments moments = new(dimension);
    private readonly BigFloat[] sums = new BigFloat[count];

    /// <summary>The binary exponent of the largest term of each sum.</summary>
    private readonly int[] sizes = [.. Enumerable.Repeat(((BigFloat)0).Magnitude, count)];

    /// <summary>Whether some term is outside the range of its recurrence.</summary>
    private bool fails;

    /// <summary>Returns the coefficients, or null for a kernel that needs quadrature.</summary>
    public static double[]? Coefficients(KernelCode kernel, int maxDegree, int dimension)
    {
        foreach (int bits in Precisions)
        {
            var total = new SphereRecurrences(maxDegree + 1, dimension);
            if (
                !BigFloat.With(bits, () => kernel.TryListSphereTerms(total))
                || total.fails
                || total.sums.Any(sum => sum.IsNaN)
            )
            {
                return null;
            }

            bool IsResolved(BigFloat sum, int l) => sum.Magnitude >= total.sizes[l] - bits + LostBits + KeptBits;
            if (bits == Precisions[^1] || total.sums.Select(IsResolved).All(resolved => resolved))
            {
                return new Gegenbauer(dimension).Coefficients([
                    .. total.sums.Select((sum, l) => IsResolved(sum, l) ? sum : 0),
                ]);
            }
        }

        throw new System.Diagnostics.UnreachableException();
    }

    public void AddPower(BigFloat coefficient, BigFloat power, int logs, double lower, double upper)
    {
        if (!(lower < upper))
        {
            return;
        }

        if (!(power.Uniform > 1 - dimension && power.Uniform < HighestPower))
        {
            fails = true;
            return;
        }

        void AddUpTo(double radius, BigFloat factor)
        {
            // log r is the derivative of r^a in a.
            BigFloat[] own = Derivative(logs, power, a =>
                radius < 2 ? moments.OfPower(a.Scaled(-1), radius, count) : moments.OfPower(a.Scaled(-1), count)
            )!;

            // A forward recurrence carries the rounding of its first moment along.
            BigFloat first = radius < 2 ? Real.Abs(own[0]) : 0;
            Add(factor, own, Array.ConvertAll(own, moment => Real.Abs(moment) + first));
        }

        AddUpTo(upper, coefficient);
        if (lower > 0)
        {
            AddUpTo(lower, -coefficient);
        }
    }

    public void AddGaussian(BigFloat coefficient, BigFloat rate, int squares)
    {
        // A Gaussian that grows has coefficients that alternate, and cancel in the sum that scales them.
        const double FastestGrowth = 2;
        AddSmooth(
            coefficient,
            rate.Uniform < FastestGrowth ? moments.OfSmooth(1, 0, rate, count + squares) : null,
            squares
        );
    }

    public void AddQuadratic(BigFloat coefficient, BigFloat a, BigFloat b, BigFloat power, int squares, int logs)
    {
        if (!(a.Sign > 0 && (a + 4 * b).Sign > 0))
        {
            fails = true;
            return;
        }

        // The sum that scales the moments is q^power at s = 0, but its terms are as large as q^power at s = 4.
        double cancelledBits = Math.Max(0, power.Uniform * (1 + 4 * b / a).Log2);
        BigFloat[]? OfPower(BigFloat beta) =>
            BigFloat.With(BigFloat.Bits + (int)Math.Min(cancelledBits, Precisions[^1]), () =>
            {
                BigFloat atZero = BigFloat.Pow(a, beta);
                return moments.OfSmooth(a, b, beta * b, count + squares)?.Select(moment => moment * atZero).ToArray();
            });
        AddSmooth(coefficient, cancelledBits < Precisions[^1] ? Derivative(logs, power, OfPower) : null, squares);
    }

    /// <summary>
    /// Returns a derivative of some moments in an exponent, by central differences with bits to spare.
    /// </summary>
    private static BigFloat[]? Derivative(int order, BigFloat exponent, Func<BigFloat, BigFloat[]?> momentsAt)
    {
        if (order == 0)
        {
            return momentsAt(exponent);
        }

        int stepBits = BigFloat.Bits / 2;
        BigFloat step = ((BigFloat)1).Scaled(-stepBits);
        return BigFloat.With(BigFloat.Bits + stepBits, () =>
        {
            BigFloat[]? above = Derivative(order - 1, exponent + step, momentsAt);
            BigFloat[]? below = Derivative(order - 1, exponent - step, momentsAt);
            return above is null || below is null
                ? null
                : above.Zip(below, (a, b) => (a - b).Scaled(stepBits - 1)).ToArray();
        });
    }

    private void AddSmooth(BigFloat coefficient, BigFloat[]? own, int squares)
    {
        if (own is null)
        {
            fails = true;
            return;
        }

        BigFloat[] bounds = Array.ConvertAll(own, Real.Abs);
        for (int j = 0; j < squares; j++)
        {
            own = moments.TimesSquare(own);
            bounds = moments.TimesSquare(bounds, sign: 1);
        }

        Add(coefficient, own, bounds);
    }

    private void Add(BigFloat coefficient, BigFloat[] own, BigFloat[] bounds)
    {
        for (int l = 0; l < count; l++)
        {
            sums[l] += coefficient * own[l];
            sizes[l] = Math.Max(sizes[l], coefficient.Magnitude + bounds[l].Magnitude);
        }
    }
}
