namespace RbfGen;

/// <summary>This class gives one thread the stencils of several operators, for a kernel that is flat on them.</summary>
internal sealed class FlatRows(FitProblem problem, int size, Functionals[] operators)
{
    private readonly FlatStencil stencil = new(problem, size);
    private readonly FlatFunctional[] functionals = Array.ConvertAll(operators, rows => new FlatFunctional(rows));
    private readonly double[] weights = new double[operators.Length * size];

    /// <summary>Hands over the weights of every operator at a target, or of none.</summary>
    public bool TrySolve(int target, ReadOnlySpan<int> indices, StencilSink sink)
    {
        double farthest = 0;
        foreach (int index in indices)
        {
            farthest = Math.Max(farthest, operators[0].Points.SquaredDistance(target, problem.Points, index));
        }

        stencil.Use(indices, farthest);
        for (int op = 0; op < operators.Length; op++)
        {
            if (!stencil.TrySolve(functionals[op].At(target)))
            {
                return false;
            }

            for (int i = 0; i < size; i++)
            {
                weights[op * size + i] = stencil.Weights[i].Hi;
            }
        }

        for (int op = 0; op < operators.Length; op++)
        {
            sink(target, op, indices, weights.AsSpan(op * size, size));
        }

        return true;
    }
}
