using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This is the matrix of one operator on one field, at the points of a block.</summary>
internal abstract class OperatorMatrix<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Returns its product with the vector of all unknowns.</summary>
    public abstract T[] Times(ReadOnlySpan<T> x);
}

/// <summary>
/// This is the matrix Weight * diag(Coefficients) * Matrix, in the rows of a block. A system's matrix is a sum of
/// these.
/// </summary>
internal sealed record Summand<T>(
    RowBlock Block,
    OperatorMatrix<T> Matrix,
    double[]? Coefficients = null,
    double Weight = 1
)
    where T : unmanaged, ILanes<T>
{
    /// <summary>Adds the product to the block's rows.</summary>
    [MethodImpl(Jit.Hot)]
    public unsafe void AddTo(Span<T> rows, ReadOnlySpan<T> x)
    {
        fixed (
            T* product = Matrix.Times(x),
                sum = rows
        )
        {
            for (int i = 0; Coefficients is not null && i < Block.Count; i++)
            {
                product[i] *= Coefficients[i];
            }

            Blas<T>.Instance.AddMultiple(Weight, product, sum, Block.Count);
        }
    }
}

/// <summary>This is the sense in which a method makes the statements hold.</summary>
internal enum Testing
{
    /// <summary>Each holds exactly at its points.</summary>
    Collocation,

    /// <summary>The sum of the squares of their residuals at the points is least.</summary>
    LeastSquares,

    /// <summary>Their residuals are orthogonal to test functions, under a quadrature rule.</summary>
    Weak,
}

/// <summary>
/// This is a method at work on one problem: its unknowns, the matrices of operators on them, and the solver for their
/// sums. Newton's method, the steppers and the eigensolver know nothing else of it. Rows of its own, such as side
/// conditions, follow the layout's, and their right-hand sides are zero.
/// </summary>
internal abstract class Discretisation<T>(Layout layout) : IDisposable
    where T : unmanaged, ILanes<T>
{
    public Layout Layout => layout;

    public PosedProblem Problem => layout.Problem;

    /// <summary>Gets the number of unknowns, without those of the floating fields, which follow.</summary>
    public abstract int Unknowns { get; }

    /// <summary>
    /// Tells whether the unknowns are values, so that a huge condition number means a singular problem, and not a flat
    /// kernel.
    /// </summary>
    public virtual bool IsNodal => false;

    public virtual Testing Testing => Testing.Collocation;

    /// <summary>Gets the relative residual that an iteration is meant to leave, or 0.</summary>
    public virtual double Accuracy => 0;

    /// <summary>Gets steady terms that the method adds to the equations.</summary>
    public Summand<T>[] Stabilisation { get; protected set; } = [];

    /// <summary>Returns, for a weak form, the relative residual of a solution, given that of its rows.</summary>
    public virtual double WeakResidual(T[] residuals, T[] x) => 0;

    /// <summary>Adds to the rows the integrals of some values, at an integrand's points, against its tests.</summary>
    public virtual void AddTested(RowBlock integrand, ReadOnlySpan<T> values, Span<T> rows) =>
        throw new System.Diagnostics.UnreachableException();

    /// <summary>Returns the matrices of operators on a field, all at the points of a block.</summary>
    public abstract OperatorMatrix<T>[] Matrices(RowBlock block, int field, Functionals[] operators);

    /// <summary>
    /// Returns the solver of the sum. A right-hand side is padded with zeros to its size, and the unknowns come back in
    /// the first places.
    /// </summary>
    public abstract Solver<T> Factor(Summand<T>[] summands, ProgressMonitor monitor);

    /// <summary>
    /// Returns the sum itself, and the place in it of each of the layout's rows. Only methods that declare a matrix
    /// have one.
    /// </summary>
    public virtual (Matrix<double> Matrix, int[] Places) Matrix(Summand<T>[] summands) =>
        throw new System.Diagnostics.UnreachableException();

    /// <summary>Returns the unknowns of fields that take given values at the points that it asks for.</summary>
    public abstract T[] Interpolate(Func<int, PointSet, double[]> values);

    /// <summary>Returns a field at the nodes; across ranks, at this rank's own.</summary>
    public abstract double[] Values(ReadOnlySpan<T> x, int field);

    /// <summary>Returns the matrix of a field's values at some of the nodes.</summary>
    public abstract OperatorMatrix<T> ValuesAt(int field, PointSet nodes);

    /// <summary>Returns a field as a function, which keeps nothing of this object.</summary>
    public abstract Model Field(ReadOnlySpan<T> x, int field);

    /// <summary>Returns every field of a state as such a function, and what else the method knows of it.</summary>
    public virtual (Model[] Fields, Assessment? Assessment) Results(ReadOnlySpan<T> x, double time)
    {
        var fields = new Model[Problem.Fields.Length];
        for (int field = 0; field < fields.Length; field++)
        {
            fields[field] = Field(x, field);
        }

        return (fields, null);
    }

    /// <summary>
    /// Checks that the data of a steady problem does no work on the motions that nothing restrains, once its matrix has
    /// been factored. It returns what the user should know of those.
    /// </summary>
    public virtual string[] RequireBalance(T[] data) => [];

    /// <summary>Adds to a steady solution's report what only the method knows.</summary>
    public virtual SolveReport Complete(SolveReport report, Inspection inspection) => report;

    public abstract void Dispose();
}
