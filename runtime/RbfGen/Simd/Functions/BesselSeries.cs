namespace RbfGen;

/// <summary>
/// This is the ascending series of the Bessel functions (DLMF 10.2.2, 10.8.1, 10.25.2 and 10.31.1), in any kind of
/// number.
/// </summary>
internal static class BesselSeries
{
    /// <summary>
    /// Returns the number of terms that gives <paramref name="bits"/> bits, absolutely, up to <paramref name="x"/>.
    /// </summary>
    public static int Terms(double x, int bits, double order)
    {
        int k = 1;
        for (double log = 0; log > -bits - 4 || k < x; k++)
        {
            log += 2 * Math.Log2(x / (2 * k));
        }

        return k + (double.IsInteger(order) ? 0 : (int)order);
    }

    [MethodImpl(Jit.Hot)]
    public static V Sum<V>(BesselKind kind, double order, V x, int terms)
        where V : struct, IReal<V>
    {
        V half = 0.5 * x;
        V q = kind is BesselKind.J or BesselKind.Y ? -half * half : half * half;
        int n = (int)order,
            parity = 1 - 2 * (n % 2);
        if (kind is BesselKind.J or BesselKind.I)
        {
            return FirstKind(order, half, q, terms);
        }

        if (n != order)
        {
            V reflected = FirstKind(-order, half, q, terms);
            return kind == BesselKind.Y
                ? -parity * reflected
                : 0.5 * parity * V.Pi * (reflected - FirstKind(order, half, q, terms));
        }

        V finite = 0;
        V term = 1;
        V digammas = -2 * (V.EulerGamma + V.Log(half));
        for (int k = 1; k <= n; k++)
        {
            term *= V.Ratio(1, k);
            digammas += V.Ratio(1, k);
        }

        // The sum over k < n of (n - k - 1)! / k! (-q)^k.
        V polar = n == 0 ? 0 : 1 / (term * n);
        for (int k = 0; k < n; k++)
        {
            finite += polar;
            polar = k + 1 < n ? polar * q * V.Ratio(-1, (k + 1) * (n - k - 1)) : polar;
        }

        V infinite = term * digammas;
        for (int k = 1; k < terms; k++)
        {
            term *= q * V.Ratio(1, (double)k * (n + k));
            digammas += V.Ratio(n + 2 * k, (double)k * (n + k));
            infinite = V.Fma(term, digammas, infinite);
        }

        V power = Real.HalfPower(half, 2 * n);
        return kind == BesselKind.K
            ? 0.5 * (finite / power + parity * power * infinite)
            : -(finite / power + power * infinite) / V.Pi;
    }

    /// <summary>Returns (x/2)^v times the sum of q^k / (k! Gamma(v + k + 1)).</summary>
    [MethodImpl(Jit.Hot)]
    private static V FirstKind<V>(double order, V half, V q, int terms)
        where V : struct, IReal<V>
    {
        double start = double.IsInteger(order) ? 0 : -0.5;
        V term = start == 0 ? 1 : V.InverseSqrt(V.Pi);
        for (double v = start; v != order; v += Math.Sign(order - v))
        {
            term *= v < order ? V.Ratio(1, v + 1) : v;
        }

        V sum = term;
        for (int k = 1; k < terms; k++)
        {
            term *= q * V.Ratio(1, k * (order + k));
            sum += term;
        }

        return sum * Real.HalfPower(half, (int)(2 * order));
    }
}
