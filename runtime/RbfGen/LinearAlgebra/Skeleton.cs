using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>
/// This is a few rows of a matrix that give all its rows: A = Weights A[Rows, ..] to within a tolerance in every entry.
/// It is Gaussian elimination with nearly complete pivoting, a block of columns at a time, so that most of the work is
/// in products.
/// </summary>
internal static unsafe class Skeleton
{
    private const int BlockWidth = 48;
    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;

    /// <summary>Finds the skeleton of a matrix, which it spoils.</summary>
    public static (int[] Rows, Dense<Real64> Weights) Of(
        Block<Real64> a,
        double tolerance,
        CancellationToken cancellation
    )
    {
        List<int> rows = [];
        using Dense<Real64> lower = new(a.Rows, Math.Min(a.Rows, a.Columns));
        using Dense<Real64> block = new(a.Rows, BlockWidth);
        while (rows.Count < lower.All.Columns && DropSmall(ref a, tolerance) is [_, ..] sizes)
        {
            cancellation.ThrowIfCancellationRequested();
            double top = sizes.Max();
            int before = rows.Count;
            int[] chosen = [.. Enumerable.Range(0, sizes.Count).Where(j => sizes[j] > top / 4).Take(BlockWidth)];
            for (int j = 0; j < chosen.Length; j++)
            {
                a.Column(chosen[j]).CopyTo(block.All.Column(j));
            }

            Eliminate(block.All[.., ..chosen.Length], Math.Max(tolerance, top / 8), rows, lower.All);
            Block<Real64> added = lower.All[.., before..rows.Count];
            using Dense<Real64> triangle = added.Picked(rows[before..]);
            using Dense<Real64> factors = a.Picked(rows[before..]);
            Blas.SolveInStrips(triangle.All, lower: true, unitDiagonal: true, factors.All, cancellation);
            Blas.AddProduct(a, -1, added, factors.All, cancellation: cancellation);
            for (int j = 0; j < a.Columns * added.Columns; j++)
            {
                a[rows[before + j % added.Columns], j / added.Columns] = 0;
            }
        }

        var weights = new Dense<Real64>(a.Rows, rows.Count);
        lower.All[.., ..rows.Count].CopyTo(weights.All);
        using Dense<Real64> pivots = weights.All.Picked(rows);
        Blas.SolveInStrips(
            pivots.All.Transposed,
            lower: false,
            unitDiagonal: true,
            weights.All.Transposed,
            cancellation
        );
        return ([.. rows], weights);
    }

    private static Span<double> Plain(Block<Real64> a, int column) =>
        MemoryMarshal.Cast<Real64, double>(a.Column(column));

    private static double Size(Block<Real64> a, int column) => Blas.Largest(a.At(0, column), a.Rows);

    /// <summary>Leaves the columns that still have an entry above the tolerance, and gives their sizes.</summary>
    private static List<double> DropSmall(ref Block<Real64> a, double tolerance)
    {
        List<double> sizes = [];
        for (int j = 0; j < a.Columns; j++)
        {
            double size = Size(a, j);
            if (size > tolerance)
            {
                a.Column(j).CopyTo(a.Column(sizes.Count));
                sizes.Add(size);
            }
        }

        a = a[.., ..sizes.Count];
        return sizes;
    }

    private static void Eliminate(Block<Real64> block, double least, List<int> rows, Block<Real64> lower)
    {
        while (rows.Count < lower.Columns)
        {
            int column = Enumerable.Range(0, block.Columns).MaxBy(j => Size(block, j));
            if (!(Size(block, column) > least))
            {
                break;
            }

            int row = TensorPrimitives.IndexOfMaxMagnitude<double>(Plain(block, column));
            TensorPrimitives.Divide(Plain(block, column), block[row, column].Uniform, Plain(lower, rows.Count));
            for (int j = 0; j < block.Columns; j++)
            {
                Blas.AddMultiple(-block[row, j], lower.At(0, rows.Count), block.At(0, j), block.Rows);
            }

            rows.Add(row);
        }
    }
}
