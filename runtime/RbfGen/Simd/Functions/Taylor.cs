namespace RbfGen;

/// <summary>
/// These are Taylor coefficients in the precision of V, as many as that precision needs on each function's reduced
/// range.
/// </summary>
internal static class Taylor<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>(e^x - 1) / x for |x| up to 0.35.</summary>
    public static readonly V[] Expm1 = Coefficients(0.35, k => 1 / Factorial(k + 1));

    /// <summary>sin(x) / x and cos(x) in x^2, for |x| up to pi / 4.</summary>
    public static readonly V[] Sin = Coefficients(0.62, k => Sign(k) / Factorial(2 * k + 1)),
        Cos = Coefficients(0.62, k => Sign(k) / Factorial(2 * k));

    /// <summary>atanh(x) / x in x^2, for |x| up to 0.2. In -x^2 it is atan(x) / x.</summary>
    public static readonly V[] Atanh = Coefficients(0.04, k => 1 / (DoubleDouble)(2 * k + 1));

    /// <summary>erf(x) sqrt(pi) / (2 x) in x^2, for |x| up to 1.</summary>
    public static readonly V[] Erf = Coefficients(1, k => Sign(k) / (Factorial(k) * (2 * k + 1)));

    /// <summary>Ein(x) / x for |x| up to 2.</summary>
    public static readonly V[] Ein = Coefficients(2, k => Sign(k) / (Factorial(k + 1) * (k + 1)));

    [MethodImpl(Jit.Hot)]
    public static V Sum(V[] coefficients, V x)
    {
        V sum = coefficients[^1];
        for (int k = coefficients.Length - 2; k >= 0; k--)
        {
            sum = V.Fma(sum, x, coefficients[k]);
        }

        return sum;
    }

    private static V[] Coefficients(double reach, Func<int, DoubleDouble> coefficient)
    {
        var kept = new List<V>();
        double negligible = Math.ScaleB(1, -V.Bits - 3);
        for (int k = 0; Math.Abs(coefficient(k).Hi) * Math.Pow(reach, k) > negligible; k++)
        {
            kept.Add(V.From(coefficient(k)));
        }

        return [.. kept];
    }

    private static DoubleDouble Sign(int k) => 1 - 2 * (k & 1);

    private static DoubleDouble Factorial(int n) => n <= 1 ? 1 : Factorial(n - 1) * n;
}
