namespace RbfGen;

/// <summary>
/// These are the combinations of kernels and monomials that are 1 at one centre and 0 at the others. Those after them
/// each break one side condition.
/// </summary>
internal sealed unsafe class CardinalBasis<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private readonly Action<Functionals, Block<T>> fillPlain;
    private readonly Dense<T> matrix;
    private readonly Lu<T> factors;
    private readonly KdTree centres;

    public CardinalBasis(
        KernelCode kernel,
        Functionals centres,
        PolynomialBasis basis,
        double[]? scales,
        CancellationToken cancellation
    )
    {
        int count = centres.Count;
        fillPlain = (rows, result) =>
        {
            Assembler<T>.Fill(kernel, rows, centres, result[.., ..count], scales: scales, cancellation: cancellation);
            basis.Fill(rows, result[.., count..]);
        };
        matrix = Dense<T>.Zero(count + basis.Count, count + basis.Count);
        this.centres = new(centres.Points);
        fillPlain(centres, matrix.All[..count, ..]);
        for (int k = 0; k < count * basis.Count; k++)
        {
            matrix.All[count + k / count, k % count] = matrix.All[k % count, count + k / count];
        }

        factors = Lu<T>.Of(matrix.All, new(null, cancellation))
            ?? throw new SolveException(
                $"The kernel {kernel} cannot interpolate on these nodes: its matrix is singular. "
                    + "Use a larger epsilon, or a lower degree."
            );
    }

    /// <summary>Writes the operator on each of them. A value at a centre is known without rounding.</summary>
    public void Fill(Functionals rows, Block<T> result)
    {
        int[] nearest = rows.Op.IsIdentity ? [.. centres.Nearest(rows.Points, 1).Cast<int>()] : [];
        if (
            rows.Op.IsIdentity
            && nearest.Index().All(match => rows.Points.SquaredDistance(match.Index, centres.Points, match.Item) == 0)
        )
        {
            result.Clear();
            foreach ((int index, var match) in nearest.Index())
            {
                result[index, match] = 1;
            }

            return;
        }

        fillPlain(rows, result);
        using var transposed = new Dense<T>(result.Columns, result.Rows);
        result.TransposeTo(transposed.All);
        factors.Solve(transposed.All, transposed: true);
        transposed.All.TransposeTo(result);
    }

    /// <summary>Overwrites values with the weights and coefficients of their interpolant.</summary>
    public void ToWeights(Span<T> values) => factors.Solve(values).CopyTo(values);

    public void Dispose() => matrix.Dispose();
}
