namespace RbfGen;

/// <summary>This is a fitted function, in the kernel's coordinates. It is immutable.</summary>
internal abstract class Model
{
    /// <summary>Gets a rule that integrates it better than the nodes' weights do, if it has cells.</summary>
    public virtual (PointSet Points, double[] Weights)? Rule => null;

    /// <summary>Returns the operator applied to each column, one column after another.</summary>
    public abstract double[] Evaluate(Functionals targets, ProgressMonitor monitor);

    /// <summary>Returns the same function, with any global sums computed so.</summary>
    public virtual Model With(SumOptions? sums) => this;

    /// <summary>Returns each column, and after it its derivative along each axis.</summary>
    public virtual double[] EvaluateWithGradient(PointSet targets, int columns, ProgressMonitor monitor)
    {
        int parts = targets.Dimension + 1;
        double[][] results =
        [
            .. Enumerable
                .Range(0, parts)
                .Select(part =>
                    Evaluate(
                        new(targets, part == 0 ? Op.Identity : Op.Of(Derivative.Along(part - 1))),
                        monitor.Part((double)part / parts, (part + 1.0) / parts)
                    )
                ),
        ];
        return
        [
            .. Enumerable
                .Range(0, columns)
                .SelectMany(column =>
                    results.SelectMany(part => new ArraySegment<double>(part, column * targets.Count, targets.Count))
                ),
        ];
    }

    /// <summary>Returns the first column at one point.</summary>
    public virtual double At(ReadOnlySpan<double> point) =>
        Evaluate(new(PointSet.FromRows([point.ToArray()]), Op.Identity), default)[0];

    /// <summary>Writes what cannot be taken from the fit's problem again.</summary>
    public abstract void Write(ModelFile file, string prefix);
}
