using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>This is a sparse matrix on the unknowns from an offset on.</summary>
internal sealed class SparseOperator(SparseRows matrix, int offset) : OperatorMatrix<Real64>
{
    public SparseRows Matrix => matrix;

    public int Offset => offset;

    public override Real64[] Times(ReadOnlySpan<Real64> x)
    {
        Real64[] product = GC.AllocateUninitializedArray<Real64>(matrix.RowCount);
        matrix.Multiply(
            MemoryMarshal.Cast<Real64, double>(x[offset..]),
            MemoryMarshal.Cast<Real64, double>(product.AsSpan())
        );
        return product;
    }
}
