namespace RbfGen;

/// <summary>A solver is the linear operator that inverts a system. It also knows how well it does so.</summary>
internal abstract class Solver<T> : ILinearOperator<T>
    where T : unmanaged, ILanes<T>
{
    public abstract string Name { get; }

    /// <summary>
    /// Gets the length of a right-hand side. Where the system is not square, it is the larger of its sizes.
    /// </summary>
    public abstract int Size { get; }

    public virtual bool IsSingular => false;

    /// <summary>Gets the steps that the last solve took, or 0 for a direct solver.</summary>
    public virtual int Iterations => 0;

    public abstract double EstimateCondition();

    /// <summary>Overwrites each column of <paramref name="b"/> with its solution.</summary>
    public abstract void Solve(Block<T> b);

    public void Apply(T[] x, T[] y) => this.Solve<T>(x).CopyTo(y, 0);

    public virtual void Dispose() { }
}

/// <summary>
/// These are the factors of a matrix. They solve its transpose too, which gives an estimate of its condition.
/// </summary>
internal abstract class Factors<T> : Solver<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Gets the matrix's 1-norm.</summary>
    public abstract double Norm { get; }

    public sealed override double EstimateCondition() => Condition.Estimate(this);

    public sealed override void Solve(Block<T> b) => Solve(b, transposed: false);

    public abstract void Solve(Block<T> b, bool transposed);
}

/// <summary>This is a solver in double precision that takes one right-hand side at a time.</summary>
internal abstract class VectorSolver : Solver<Real64>
{
    public sealed override void Solve(Block<Real64> b)
    {
        for (int j = 0; j < b.Columns; j++)
        {
            double[] solution = SolveVector(Numbers.ToDoubles(b.Column(j).ToArray()));
            Numbers.AsReal(solution).CopyTo(b.Column(j));
        }
    }

    public abstract double[] SolveVector(double[] b);
}
