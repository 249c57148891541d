namespace RbfGen;

/// <summary>
/// This is the inverse B of the centres' kernel matrix, and the weights c. Left out of the fit, a block p has the
/// residuals B_pp^-1 c_p, and its squared power function is the diagonal of B_pp^-1. Removing it is a Schur complement.
/// </summary>
internal sealed unsafe class InverseMatrix : IDisposable
{
    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;

    /// <summary>B, with the columns of c before it.</summary>
    private readonly Dense<Real64> matrix;
    private readonly int columns;
    private readonly List<int> centres;
    private readonly Dictionary<int, int> places;

    /// <param name="centres">The centres.</param>
    /// <param name="lower">The Cholesky factor L of their matrix.</param>
    /// <param name="coefficients">L^-1 times the values.</param>
    public InverseMatrix(IEnumerable<int> centres, Block<Real64> lower, Block<Real64> coefficients)
    {
        const int Strip = 96;
        this.centres = [.. centres];
        columns = coefficients.Columns;
        int n = lower.Rows;
        places = this.centres.Index().ToDictionary(centre => centre.Item, centre => centre.Index);
        matrix = Dense<Real64>.Zero(n, columns + n);
        coefficients.CopyTo(matrix.All);
        Blas.SolveTriangular(lower.Transposed, lower: false, unitDiagonal: false, matrix.All[.., ..columns]);

        // The part of a strip of B that lies below the diagonal needs only the part of L from there on.
        Workers.For(Workers.ChunkCount(n, Strip), strip =>
        {
            int top = strip * Strip;
            Block<Real64> part = Inverse[top.., top..Math.Min(n, top + Strip)];
            for (int j = 0; j < part.Columns; j++)
            {
                part[j, j] = 1;
            }

            Blas.SolveTriangular(lower[top.., top..], lower: true, unitDiagonal: false, part);
            Blas.SolveTriangular(lower[top.., top..].Transposed, lower: false, unitDiagonal: false, part);
        });
        Inverse.Mirror();
    }

    private Block<Real64> Inverse => matrix.All[..centres.Count, columns..(columns + centres.Count)];

    /// <summary>
    /// Writes B_pp^-1 and after it the residuals, column by column. Returns false if rounding has left B_pp indefinite.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool LeaveOut(ReadOnlySpan<int> block, Span<double> result)
    {
        int size = block.Length,
            width = size + columns;
        Span<int> own = size <= 64 ? stackalloc int[size] : new int[size];
        for (int i = 0; i < size; i++)
        {
            own[i] = places[block[i]];
        }

        for (int j = 0; j < width; j++)
        {
            for (int i = 0; i < size; i++)
            {
                result[j * size + i] = matrix.All[own[i], j < size ? columns + own[j] : j - size].Uniform;
            }
        }

        // Gauss-Jordan elimination, in place.
        for (int k = 0; k < size; k++)
        {
            Span<double> pivotColumn = result.Slice(k * size, size);
            double reciprocal = 1 / pivotColumn[k];
            if (!(reciprocal is > 0 and < double.PositiveInfinity))
            {
                return false;
            }

            for (int j = 0; j < width; j++)
            {
                double share = j == k ? 0 : result[j * size + k] * reciprocal;
                for (int i = 0; i < size && j != k; i++)
                {
                    result[j * size + i] = i == k ? share : result[j * size + i] - share * pivotColumn[i];
                }
            }

            for (int i = 0; i < size; i++)
            {
                pivotColumn[i] = i == k ? reciprocal : -reciprocal * pivotColumn[i];
            }
        }

        return true;
    }

    /// <summary>Returns false, and is then of no more use, if rounding has left the block indefinite.</summary>
    public bool Remove(int[] block)
    {
        int size = block.Length;
        int rest = centres.Count - block.Length;
        for (int i = 0; i < size; i++)
        {
            Swap(places[block[i]], rest + i);
        }

        Block<Real64> pivot = Inverse[rest.., rest..];
        Block<Real64> side = Inverse[..rest, rest..];
        Block<Real64> below = matrix.All[rest..(rest + size), ..(columns + rest)];
        if (Cholesky<Real64>.Of(pivot) is not { } factors)
        {
            return false;
        }

        factors.Solve(below);
        Blas.AddProduct(matrix.All[..rest, ..(columns + rest)], -1, side, below);
        centres.RemoveRange(rest, size);
        Array.ForEach(block, centre => places.Remove(centre));
        return true;
    }

    public void Dispose() => matrix.Dispose();

    [MethodImpl(Jit.Hot)]
    private void Swap(int a, int b)
    {
        Block<Real64> all = matrix.All;
        for (int j = 0; j < columns + centres.Count; j++)
        {
            (all[a, j], all[b, j]) = (all[b, j], all[a, j]);
        }

        for (int i = 0; i < centres.Count; i++)
        {
            (all[i, columns + a], all[i, columns + b]) = (all[i, columns + b], all[i, columns + a]);
        }

        (centres[a], centres[b]) = (centres[b], centres[a]);
        places[centres[a]] = a;
        places[centres[b]] = b;
    }
}
