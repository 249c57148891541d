using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace RbfGen;

/// <summary>
/// This is LU within the matrix's own pattern, in single precision. Long stretches of rows are factored apart from one
/// another, so that threads can share them. The rows must be sorted.
/// </summary>
internal sealed unsafe class IncompleteLu : ILinearOperator<double>
{
    private const int Stretch = 1 << 16,
        Chains = 4;

    /// <summary>
    /// A pivot is kept above this share of its row's largest entry, since a small one makes the substitutions unstable.
    /// </summary>
    private const double SmallestPivot = 0.1;

    /// <summary>
    /// The diagonal is enlarged first (Manteuffel, 1980). Without that, a step of it magnifies some errors of wide
    /// stencils.
    /// </summary>
    private const float Shift = 1.1f;

    private readonly Row[] rows;

    /// <summary>Each stretch's triangles, in the order in which they are read: the upper one backwards.</summary>
    private readonly (Entry[] Lower, Entry[] Upper)[] triangles;

    /// <param name="matrix">The matrix.</param>
    /// <param name="negligible">An entry of a factor below this share of its row's largest is left out.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public IncompleteLu(SparseRows matrix, double negligible, CancellationToken cancellation)
    {
        rows = new Row[matrix.RowCount];
        triangles = new (Entry[], Entry[])[Workers.ChunkCount(matrix.RowCount, Stretch)];
        InStretches(
            (stretch, first, last) => triangles[stretch] = Factor(matrix, negligible, first, last),
            cancellation
        );
    }

    public string Name => "ILU";

    public void Apply(double[] b, double[] x) =>
        InStretches((stretch, first, last) => Substitute(b, x, stretch, first, last), default);

    /// <summary>Computes x = (L U)^-T x.</summary>
    public void ApplyTransposed(double[] x) =>
        InStretches((stretch, first, last) => SubstituteTransposed(x, stretch, first, last), default);

    public void Dispose() { }

    /// <summary>Returns the sum of Value x[Column] over a whole number of chains.</summary>
    [MethodImpl(Jit.Inline)]
    private static double Dot(Entry* entry, Entry* end, double* x)
    {
        double a = 0,
            b = 0,
            c = 0,
            d = 0;
        for (; entry < end; entry += Chains)
        {
            a += entry[0].Wide * x[entry[0].Column];
            b += entry[1].Wide * x[entry[1].Column];
            c += entry[2].Wide * x[entry[2].Column];
            d += entry[3].Wide * x[entry[3].Column];
        }

        return a + b + (c + d);
    }

    /// <summary>
    /// Fills a row up to a whole number of chains, with zeros in a column whose unknown is found first.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static int Padded(Entry* entries, int count, int column)
    {
        Entry zero = new(column, 0);
        entries[count] = zero;
        entries[count + 1] = zero;
        entries[count + 2] = zero;
        return (count + Chains - 1) & -Chains;
    }

    private void InStretches(Action<int, int, int> work, CancellationToken cancellation) =>
        Workers.For(
            triangles.Length,
            i =>
                work(
                    i,
                    (int)((long)i * rows.Length / triangles.Length),
                    (int)((i + 1L) * rows.Length / triangles.Length)
                ),
            cancellation
        );

    [MethodImpl(Jit.Hot)]
    private (Entry[] Lower, Entry[] Upper) Factor(SparseRows matrix, double negligible, int first, int last)
    {
        // Updates outside a row's pattern land in the dense row too, and are never read: it is written before each use.
        using var dense = new Buffer<float>(last - first).Cleared();
        long room = matrix.Starts[last] - matrix.Starts[first] + (long)Chains * (last - first);
        using Buffer<Entry> below = new(room);
        using Buffer<Entry> above = new(room);
        int[] starts = new int[last - first + 1];
        int lowerCount = 0;
        float* row = dense.Pointer - first;
        fixed (int* columns = matrix.Columns)
        {
            for (int i = first; i < last; i++)
            {
                int from = matrix.Starts[i];
                int to = matrix.Starts[i + 1];
                double largest = 0;

                // Columns outside the stretch are left out.
                while (from < to && columns[from] < first)
                {
                    from++;
                }

                while (to > from && columns[to - 1] >= last)
                {
                    to--;
                }

                row[i] = 0;
                for (int k = from; k < to; k++)
                {
                    row[columns[k]] = (float)matrix.Values[k];
                    largest = double.MaxNative(largest, Math.Abs(matrix.Values[k]));
                }

                row[i] *= Shift;
                Entry* lower = below.Pointer + lowerCount;
                Entry* upper = above.Pointer + starts[i - first];
                int left = 0;
                int right = 0;
                float least = (float)(negligible * largest);

                // Each entry left of the diagonal takes off a multiple of an earlier row of U.
                for (; from < to && columns[from] < i; from++)
                {
                    int j = columns[from];
                    if (Math.Abs(row[j]) > least)
                    {
                        float share = (float)(row[j] * rows[j].InversePivot);
                        lower[left++] = new(j, share);
                        for (
                            Entry* entry = above.Pointer + starts[j - first], end = entry + rows[j].Upper;
                            entry < end;
                            entry++
                        )
                        {
                            row[entry->Column] -= share * entry->Value;
                        }
                    }
                }

                for (; from < to; from++)
                {
                    upper[right] = new(columns[from], row[columns[from]]);
                    right += columns[from] > i & Math.Abs(upper[right].Value) > least ? 1 : 0;
                }

                double pivot = Math.CopySign(
                    Math.Max(Math.Abs(row[i]), largest > 0 ? SmallestPivot * largest : 1),
                    row[i]
                );
                rows[i] = new(Padded(lower, left, first), Padded(upper, right, last - 1), 1 / pivot);
                lowerCount += rows[i].Lower;
                starts[i - first + 1] = starts[i - first] + rows[i].Upper;
            }
        }

        var reversed = new Span<Entry>(above.Pointer, starts[^1]);
        reversed.Reverse();
        return (new Span<Entry>(below.Pointer, lowerCount).ToArray(), reversed.ToArray());
    }

    [MethodImpl(Jit.Hot)]
    private void Substitute(double[] b, double[] result, int stretch, int first, int last)
    {
        fixed (
            Entry* lower = triangles[stretch].Lower,
                upper = triangles[stretch].Upper
        )
        fixed (Row* row = rows)
        fixed (double* x = result)
        {
            Entry* next = lower;
            for (int i = first; i < last; i++)
            {
                Entry* end = next + row[i].Lower;
                x[i] = b[i] - Dot(next, end, x);
                next = end;
            }

            next = upper;
            for (int i = last - 1; i >= first; i--)
            {
                Entry* end = next + row[i].Upper;
                x[i] = (x[i] - Dot(next, end, x)) * row[i].InversePivot;
                next = end;
            }
        }
    }

    /// <summary>Solves with U' and then with L', a column at a time. Both read their entries from the end.</summary>
    [MethodImpl(Jit.Hot)]
    private void SubstituteTransposed(double[] x, int stretch, int first, int last)
    {
        (Entry[] lower, Entry[] upper) = triangles[stretch];
        for (int i = first, k = upper.Length; i < last; i++)
        {
            x[i] *= rows[i].InversePivot;
            double value = x[i];
            for (int end = k - rows[i].Upper; k > end; k--)
            {
                x[upper[k - 1].Column] -= upper[k - 1].Value * value;
            }
        }

        for (int i = last - 1, k = lower.Length; i >= first; i--)
        {
            double value = x[i];
            for (int end = k - rows[i].Lower; k > end; k--)
            {
                x[lower[k - 1].Column] -= lower[k - 1].Value * value;
            }
        }
    }

    private readonly record struct Entry(int Column, float Value)
    {
        /// <summary>
        /// The scalar conversion of x86 waits for its register's last value, which would join all the chains into one.
        /// </summary>
        public double Wide =>
            Sse2.IsSupported ? Sse2.ConvertToVector128Double(Vector128.CreateScalarUnsafe(Value)).ToScalar() : Value;
    }

    /// <summary>This is the number of a row's entries in each triangle.</summary>
    private readonly record struct Row(int Lower, int Upper, double InversePivot);
}
