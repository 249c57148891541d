namespace RbfGen;

/// <summary>
/// This is a double-double mantissa with an exponent that does not overflow. A formula whose steps leave the range of
/// doubles, as those of exp(x) / (1 + exp(x))^2 do, is computed again in this type.
/// </summary>
internal readonly struct Wide : IReal<Wide>
{
    /// <summary>A sum that is this many bits smaller than its terms is the rounding error of a double.</summary>
    private const int CancelledBits = 50;

    /// <summary>The binary exponent of a number that is as good as 0, even under a root of high order.</summary>
    private const double InfinitesimalExponent = -1e6;

    /// <summary>Past this, exp(x) has no correct digit, and stands only for a huge or a tiny number.</summary>
    private const double LargestArgument = 1e25;

    /// <summary>Past this, a function that decays or grows exponentially is taken in its scaled form.</summary>
    private const double ScaledFrom = 20;

    [ThreadStatic]
    private static double infinitesimal;

    private readonly Real128 mantissa;
    private readonly double exponent;

    private Wide(Real128 value, double power)
    {
        int shift = value.Uniform != 0 && double.IsFinite(value.Uniform) ? Math.ILogB(value.Uniform) : 0;
        mantissa = Scale(value, -shift);
        exponent = value.Uniform == 0 ? 0 : power + shift;
    }

    public static int Bits => Real128.Bits;

    public static Wide Pi => From(new(Math.PI, 1.2246467991473532e-16));

    public static Wide EulerGamma => From(new(0.5772156649015329, -4.942915152430645e-18));

    public double Uniform => Narrow.Uniform;

    public double Log2 => Math.Log2(Math.Abs(mantissa.Uniform)) + exponent;

    /// <summary>Gets the nearest double-double, which may be 0 or infinite.</summary>
    public Real128 Narrow => Scale(mantissa, exponent);

    private static Real128 Ln2 => new(Elementary.Ln2, Elementary.Ln2Low);

    private bool IsZero => mantissa.Uniform == 0;

    private bool IsTiny => exponent < -Bits;

    private bool IsHuge => exponent > Bits;

    public static Wide From(DoubleDouble value) => new(value.Real, 0);

    /// <summary>
    /// Does the work with each sum that cancels taken as a tiny number of the given sign, so that (1 - r)^2 / sqrt(1 -
    /// r) is 0 at r = 1. Each such number is different, and a result that depends on <paramref name="seed"/> is no
    /// limit.
    /// </summary>
    public static void Approaching(double seed, Action work)
    {
        infinitesimal = seed;
        try
        {
            work();
        }
        finally
        {
            infinitesimal = 0;
        }
    }

    public static implicit operator Wide(double value) => new(value, 0);

    public static Wide operator +(Wide a, Wide b)
    {
        Wide sum = ExactSum(a, b);
        bool cancels = !a.IsZero && !b.IsZero && (sum.IsZero || sum.exponent < a.exponent - CancelledBits);
        if (!cancels || infinitesimal == 0)
        {
            return sum;
        }

        // The next of a sequence of sizes between 1 and 2, in the same direction.
        infinitesimal = Math.CopySign(1 + Math.Abs(infinitesimal) * Math.PI % 1, infinitesimal);
        return new(infinitesimal, a.exponent + InfinitesimalExponent);
    }

    public static Wide operator -(Wide x) => new(-x.mantissa, x.exponent);

    public static Wide operator -(Wide a, Wide b) => a + -b;

    public static Wide operator *(Wide a, Wide b) => new(a.mantissa * b.mantissa, a.exponent + b.exponent);

    public static Wide operator /(Wide a, Wide b) => new(a.mantissa / b.mantissa, a.exponent - b.exponent);

    public static Wide Ratio(double numerator, double denominator) => (Wide)numerator / denominator;

    public static Wide Fma(Wide a, Wide b, Wide c) => a * b + c;

    public static Wide IfLess(Wide a, Wide b, Wide whenLess, Wide otherwise) =>
        ExactSum(a, -b).mantissa.Uniform < 0 ? whenLess : otherwise;

    public static Wide Sqrt(Wide x)
    {
        double half = Math.Floor(x.exponent / 2);
        return new(Real128.Sqrt(Scale(x.mantissa, x.exponent - 2 * half)), half);
    }

    public static Wide InverseSqrt(Wide x) => 1 / Sqrt(x);

    public static Wide Pow(Wide x, Wide exponent)
    {
        double y = exponent.Uniform;
        if (double.IsInteger(2 * y) && Math.Abs(y) < int.MaxValue / 2)
        {
            return Real.HalfPower(x, (int)(2 * y));
        }

        return x.IsZero && y > 0 ? x : Exp(exponent * Log(x));
    }

    public static Wide Exp(Wide x)
    {
        if (Math.Abs(x.Uniform) > LargestArgument)
        {
            return x.Uniform < 0 ? 0 : double.NaN;
        }

        // The first quotient may have too few digits, so what it leaves is reduced again.
        double coarse = Math.Round(x.Uniform / Elementary.Ln2);
        Real128 rest = x.Narrow - Ln2 * coarse;
        double fine = Math.Round(rest.Uniform / Elementary.Ln2);
        return new(Real128.Exp(rest - Ln2 * fine), coarse + fine);
    }

    public static Wide Expm1(Wide x) => Math.Abs(x.Uniform) > 1 ? Exp(x) - 1 : NearIdentity(x, Elementary.Expm1);

    /// <summary>Near 1 it goes by way of x - 1, which <see cref="Approaching"/> can see cancel.</summary>
    public static Wide Log(Wide x)
    {
        if (x.Uniform == 1)
        {
            return Log1p(x - 1);
        }

        return Math.Abs(x.exponent) < 2
            ? new(Real128.Log(x.Narrow), 0)
            : new(Real128.Log(x.mantissa) + Ln2 * x.exponent, 0);
    }

    public static Wide Log1p(Wide x) => x.IsHuge ? Log(x) : NearIdentity(x, Elementary.Log1p);

    public static Wide Sin(Wide x) => NearIdentity(x, angle => Trigonometry.Sin(angle, quarterTurns: 0));

    public static Wide Cos(Wide x) => new(Trigonometry.Sin(x.Narrow, quarterTurns: 1), 0);

    public static Wide Atan(Wide x) => x.IsHuge ? IfLess(x, 0, -0.5, 0.5) * Pi : NearIdentity(x, Trigonometry.Atan);

    public static Wide Erf(Wide x)
    {
        if (x.IsHuge)
        {
            return IfLess(x, 0, -1, 1);
        }

        return x.IsTiny ? 2 * x / Sqrt(Pi) : new(ErrorFunction.Erf(x.Narrow), 0);
    }

    public static Wide Erfc(Wide x)
    {
        if (x.IsHuge)
        {
            return IfLess(x, 0, 2, 0);
        }

        return x.Uniform > ScaledFrom
            ? new Wide(ErrorFunction.ScaledErfc(x.Narrow), 0) * Exp(-x * x)
            : new(ErrorFunction.Erfc(x.Narrow), 0);
    }

    public static Wide E1(Wide x) =>
        x.Uniform > ScaledFrom
            ? new Wide(ExponentialIntegral.ScaledE1(x.Narrow), 0) * Exp(-x)
            : new(ExponentialIntegral.E1(x.Narrow), 0);

    public static Wide Ein(Wide x) =>
        x.Uniform < -1
            ? From(BigFloat.Evaluate(BigFloat.Ein, x.Narrow.First))
            : NearIdentity(x, ExponentialIntegral.Ein);

    public static Wide Bessel(BesselKind kind, double order, Wide x) => BesselOfOrder(kind, order, x);

    public static Wide BesselOfOrder(BesselKind kind, Wide order, Wide x)
    {
        DoubleDouble nu = order.Narrow.First;

        // The series takes the small arguments, at which a high order leaves the range of doubles.
        const int Terms = 24;
        if (x.Uniform is >= 0 and < 1)
        {
            BesselSum<Wide> sum = BigFloat.With(2 * Bits, () =>
                new BesselSum<Wide>(
                    BesselSeries.Of(kind, BigFloat.From(nu), Terms),
                    c => From(c.ToDoubleDouble()),
                    Terms
                )
            );
            return sum.Value(x);
        }

        var function = BesselFunction<Real128>.Of(kind, nu);
        if (kind is BesselKind.J or BesselKind.Y || !(x.Uniform > ScaledFrom))
        {
            return new(function.At(x.Narrow), 0);
        }

        return new Wide(function.ScaledModified(x.Narrow), 0) * Exp(kind == BesselKind.K ? -x : x);
    }

    public static Wide Gamma(Wide x) => From(BigFloat.Evaluate(BigFloat.Gamma, x.Narrow.First));

    public static Wide Solution(TabulatedFunction table, Wide s, int rung) => new(table.OnLanes(s.Narrow, rung), 0);

    /// <summary>Returns a function that is x to first order, so that a tiny x need not fit in a double.</summary>
    private static Wide NearIdentity(Wide x, Func<Real128, Real128> function) =>
        x.IsTiny ? x : new(function(x.Narrow), 0);

    private static Wide ExactSum(Wide a, Wide b)
    {
        if (a.IsZero || b.IsZero)
        {
            return a.IsZero ? b : a;
        }

        double larger = Math.Max(a.exponent, b.exponent);
        return new(Scale(a.mantissa, a.exponent - larger) + Scale(b.mantissa, b.exponent - larger), larger);
    }

    private static Real128 Scale(Real128 x, double power)
    {
        // Past this power of two, every double has overflowed or vanished.
        const int Limit = 4000;
        int bounded = (int)Math.Clamp(power, -Limit, Limit);
        double high = Math.ScaleB(x.Hi.Uniform, bounded);
        return new(high, double.IsFinite(high) ? Math.ScaleB(x.Lo.Uniform, bounded) : 0);
    }
}
