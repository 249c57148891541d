namespace RbfGen;

/// <summary>
/// This model is, at each target, the fit of its nearest points. Nothing is computed until a target is given.
/// </summary>
internal sealed class NeighbourModel(FitProblem problem, int size) : Model
{
    public override double[] Evaluate(Functionals targets, ProgressMonitor monitor) =>
        Apply([targets], size, null, monitor);

    public override double[] EvaluateWithGradient(PointSet targets, int columns, ProgressMonitor monitor) =>
        Apply(
            [
                new(targets, Op.Identity),
                .. Enumerable
                    .Range(0, targets.Dimension)
                    .Select(axis => new Functionals(targets, Op.Of(Derivative.Along(axis)))),
            ],
            size,
            null,
            monitor
        );

    /// <summary>
    /// Returns each of these points' values, less what its neighbours predict without it; one column after another.
    /// </summary>
    public double[] LeaveOneOut(int[] indices, ProgressMonitor monitor) =>
        [
            .. Apply(
                    [new(problem.Points.Subset(indices), Op.Identity)],
                    Math.Min(size, problem.Points.Count - 1),
                    indices,
                    monitor
                )
                .Select(
                    (predicted, k) =>
                        problem.Values[k / indices.Length * problem.Points.Count + indices[k % indices.Length]]
                        - predicted
                ),
        ];

    public override void Write(ModelFile file, string prefix) { }

    private double[] Apply(Functionals[] operators, int count, int[]? excluded, ProgressMonitor monitor)
    {
        int targets = operators[0].Count;
        int points = problem.Points.Count;
        double[] values = problem.Values;
        var results = new double[
            DenseAlgebra.RequireArray(targets, problem.Columns * operators.Length, sizeof(double))
        ];

        [MethodImpl(Jit.Hot)]
        void Add(int target, int op, ReadOnlySpan<int> indices, ReadOnlySpan<double> weights)
        {
            for (int column = 0; column < problem.Columns; column++)
            {
                // Offsets from one value keep the digits of data that sits far from 0, where the weights reproduce
                // constants.
                Op applied = operators[op].Op;
                double first = problem.Degree >= 0 && applied.IsIdentity ? values[column * points + indices[0]] : 0;
                double sum = 0;
                for (int i = 0; i < indices.Length; i++)
                {
                    sum += weights[i] * (values[column * points + indices[i]] - first);
                }

                results[(column * operators.Length + op) * targets + target] = first + sum;
            }
        }

        Simd.Run(new StencilEngine(problem, count, operators, Add, monitor) { Excluded = excluded });
        return results;
    }
}
