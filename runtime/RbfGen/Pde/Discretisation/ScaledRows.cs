namespace RbfGen;

/// <summary>This is the matrix Weight * diag(Scales) * Matrix, whose columns begin at the unknown Offset.</summary>
internal sealed record ScaledRows(SparseRows Matrix, double[]? Scales = null, double Weight = 1, int Offset = 0)
{
    /// <summary>Returns the scaled rows of some summands with sparse matrices that lie in one block.</summary>
    public static ScaledRows[] On(RowBlock block, Summand<Real64>[] summands)
    {
        static ScaledRows Of(Summand<Real64> summand)
        {
            var part = (SparseOperator)summand.Matrix;
            return new(part.Matrix, summand.Coefficients, summand.Weight, part.Offset);
        }

        return [.. summands.Where(summand => summand.Block.Start == block.Start).Select(Of)];
    }

    /// <summary>Returns the matrix whose rows in each block are the sum of some of these.</summary>
    public static SparseRows Stack(
        Layout layout,
        int columns,
        Func<RowBlock, ScaledRows[]> partsOf,
        CancellationToken cancellation
    )
    {
        RowBlock[] blocks = layout.Blocks;
        ScaledRows[][] parts = [.. blocks.Select(partsOf)];
        void Write(int row, RowBuilder builder)
        {
            int block = Array.FindLastIndex(blocks, candidate => candidate.Start <= row);
            int own = row - blocks[block].Start;
            foreach (ScaledRows part in parts[block])
            {
                builder.Add(part.Matrix, own, part.Weight * (part.Scales?[own] ?? 1), part.Offset);
            }
        }

        return SparseRows.Build(layout.Rows, columns, Write, cancellation: cancellation);
    }
}
