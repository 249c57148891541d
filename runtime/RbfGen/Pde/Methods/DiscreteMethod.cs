namespace RbfGen;

/// <summary>This is work on a discretisation, in whichever precision the method has.</summary>
internal interface IDiscreteWork<out TResult>
{
    TResult Run<T>(Discretisation<T> space)
        where T : unmanaged, ILanes<T>;
}

/// <summary>
/// This is a method that makes a <see cref="Discretisation{T}"/>, on which Newton's method, the steppers and the
/// eigensolver then work.
/// </summary>
internal abstract class DiscreteMethod : Method
{
    /// <summary>
    /// Tells whether the user asked for double-double. Only a method that overrides <see cref="DiscretiseExtended"/>
    /// says so.
    /// </summary>
    public virtual bool IsExtended => false;

    public abstract Discretisation<Real64> Discretise(PosedProblem problem, SolveOptions options);

    public virtual Discretisation<Real128> DiscretiseExtended(PosedProblem problem, SolveOptions options) =>
        throw new System.Diagnostics.UnreachableException();

    public TResult Run<TResult>(PosedProblem problem, SolveOptions options, IDiscreteWork<TResult> work)
    {
        if (IsExtended)
        {
            using Discretisation<Real128> extended = DiscretiseExtended(problem, options);
            return work.Run(extended);
        }

        using Discretisation<Real64> standard = Discretise(problem, options);
        return work.Run(standard);
    }

    internal override Solution Solve(PosedProblem problem, SolveOptions options) =>
        Run(problem, options, new SteadyState(this, options));
}
