using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>A sparse matrix on the unknowns from an offset on.</summary>
internal sealed class SparsePiece(SparseRows matrix, int offset) : Piece<Real64>
{
    public SparseRows Matrix => matrix;

    public int Offset => offset;

    public override Real64[] Times(ReadOnlySpan<Real64> x) => Numbers.AsReal(matrix.Times(MemoryMarshal.Cast<Real64, double>(x.Slice(offset, matrix.ColumnCount)).ToArray())).ToArray();
}
