namespace RbfGen;

/// <summary>
/// This is Sobol's sequence, with the direction numbers of Joe and Kuo, "Constructing Sobol sequences with better
/// two-dimensional projections", 2008.
/// </summary>
internal static class Sobol
{
    private const int Bits = 32;

    /// <summary>
    /// From the second axis on: the primitive polynomial's inner coefficients, and the first direction numbers.
    /// </summary>
    private static readonly (int Polynomial, uint[] First)[] Axes =
    [
        (0, [1]),
        (1, [1, 3]),
        (1, [1, 3, 1]),
        (2, [1, 1, 1]),
        (1, [1, 1, 3, 3]),
        (4, [1, 3, 5, 13]),
        (2, [1, 1, 5, 5, 17]),
    ];

    public static PointSet Points(int count, int dimension, int start)
    {
        Require.AtMost(dimension, Axes.Length + 1);
        uint[][] directions = [.. Enumerable.Range(0, dimension).Select(Directions)];
        return PointSet.Create(count, dimension, (i, axis) =>
        {
            uint index = (uint)start + (uint)i;
            uint digits = 0;
            for (uint gray = index ^ (index >> 1); gray != 0; gray &= gray - 1)
            {
                digits ^= directions[axis][System.Numerics.BitOperations.TrailingZeroCount(gray)];
            }

            return Math.ScaleB(digits, -32);
        });
    }

    private static uint[] Directions(int axis)
    {
        (int polynomial, uint[] first) = axis == 0 ? (0, [.. Enumerable.Repeat(1u, Bits)]) : Axes[axis - 1];
        var v = new uint[Bits];
        int degree = first.Length;
        for (int i = 0; i < Bits; i++)
        {
            v[i] = i < degree ? first[i] << (Bits - 1 - i) : v[i - degree] ^ (v[i - degree] >> degree);
            for (int k = 1; k < degree && i >= degree; k++)
            {
                v[i] ^= (uint)(polynomial >> (degree - 1 - k) & 1) * v[i - k];
            }
        }

        return v;
    }
}
