namespace RbfGen;

/// <summary>
/// This class computes D(x), the integral of log(1 + t) / t from 0 to x, which is -Li2(-x). The inverse quadratic's
/// particular solution in the plane is made of it.
/// </summary>
internal static class Dilogarithm
{
    [MethodImpl(Jit.Hot)]
    public static V Of<V>(V x)
        where V : struct, IReal<V>
    {
        // D(x) + D(1 / x) = pi^2 / 6 + log^2(x) / 2 (DLMF 25.12.4).
        V large = Real.Max(x, 1);
        V small = V.IfLess(1, x, 1 / large, x);
        V log = V.Log(large);

        // D(x) = Li2(y) + log^2(1 + x) / 2 with y = x / (1 + x) (DLMF 25.12.3). Each term of Li2 gains at least a bit.
        V y = small / (1 + small);
        V series = 0;
        for (int k = V.Bits; k > 0; k--)
        {
            series = V.Fma(series, y, V.Ratio(1, (double)k * k));
        }

        V logOfSum = V.Log1p(small);
        V near = V.Fma(series, y, 0.5 * logOfSum * logOfSum);
        return V.IfLess(1, x, V.Pi * V.Pi / 6 + 0.5 * log * log - near, near);
    }
}
