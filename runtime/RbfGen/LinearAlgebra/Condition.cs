namespace RbfGen;

/// <summary>These are norms and condition estimates.</summary>
internal static unsafe class Condition
{
    /// <summary>Returns the 1-norm. A symmetric matrix is read from its lower triangle.</summary>
    public static double Norm<T>(Block<T> a, bool symmetric)
        where T : unmanaged, ILanes<T>
    {
        using var rowTotals = new Buffer<T>(a.Rows).Cleared();
        double norm = 0;
        for (int j = 0; j < a.Columns; j++)
        {
            int top = symmetric ? j : 0;
            T above = symmetric ? rowTotals.Pointer[j] : 0;
            norm = Math.Max(
                norm,
                (above + Blas<T>.Instance.AddSizes(a.At(top, j), rowTotals.Pointer + top, a.Rows - top)).Uniform
            );
        }

        return norm;
    }

    /// <summary>
    /// Returns the 1-norm condition number by the method of Hager, "Condition estimates", 1984, from at most five
    /// solves. It is a lower bound, and nearly always within a factor of three.
    /// </summary>
    public static double Estimate<T>(Factors<T> solver)
        where T : unmanaged, ILanes<T>
    {
        int n = solver.Size;
        using var vector = new Dense<T>(n, 1);
        Span<T> x = vector.All.Column(0);
        for (int i = 0; i < n; i++)
        {
            // Irregular, so that it is not orthogonal to the oscillating vectors that kernel matrices nearly
            // annihilate.
            x[i] = (Math.Sin(i * (double)i) < 0 ? -1.0 : 1.0) / n;
        }

        double inverseNorm = 0;
        for (int round = 0; n > 0; round++)
        {
            solver.Solve(vector.All);
            double norm = Norm(vector.All, symmetric: false);
            bool settled = round == 2 || !(norm > 1.2 * inverseNorm);
            inverseNorm = Math.Max(inverseNorm, double.IsNaN(norm) ? double.PositiveInfinity : norm);
            if (settled)
            {
                break;
            }

            foreach (ref T entry in x)
            {
                entry = entry.Uniform < 0 ? -1 : 1;
            }

            solver.Solve(vector.All, transposed: true);
            int steepest = IndexOfLargest(vector.All.Start, n);
            x.Clear();
            x[steepest] = 1;
        }

        return n == 0 ? 1 : Math.Max(1, inverseNorm * solver.Norm);
    }

    [MethodImpl(Jit.Hot)]
    public static int IndexOfLargest<T>(T* x, int count)
        where T : unmanaged, ILanes<T>
    {
        int index = 0;
        double largest = -1;
        for (int i = 0; i < count; i++)
        {
            if (Math.Abs(x[i].Uniform) > largest)
            {
                index = i;
                largest = Math.Abs(x[i].Uniform);
            }
        }

        return index;
    }
}
