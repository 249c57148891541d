using MathNet.Numerics.LinearAlgebra;
using RbfGen;

namespace Extensions;

/// <summary>A linear solver: one sweep of Gauss and Seidel, as the approximate inverse of a sparse matrix.</summary>
internal sealed class GaussSeidel(Matrix<double> matrix) : ILinearOperator<double>
{
    private readonly double[] diagonal = matrix.Diagonal().ToArray();

    private readonly ILookup<int, (int Row, int Column, double Value)> belowDiagonal = matrix
        .EnumerateIndexed(Zeros.AllowSkip)
        .Select(((int Row, int Column, double Value) entry) => entry)
        .Where(entry => entry.Column < entry.Row)
        .ToLookup(entry => entry.Row);

    public string Name => "Gauss-Seidel";

    public void Apply(double[] x, double[] y)
    {
        for (int row = 0; row < x.Length; row++)
        {
            double known = belowDiagonal[row].Sum(entry => entry.Value * y[entry.Column]);
            y[row] = (x[row] - known) / diagonal[row];
        }
    }

    /// <summary>It holds only managed memory.</summary>
    public void Dispose() { }
}
