namespace RbfGen;

/// <summary>
/// This class finds a kernel's weights on a few nodes, however flat the kernel is. Let U_k be the matrix of the
/// kernel's Chebyshev series in s = r^2, from its term k on. The terms before it are polynomials of total degree below
/// 2k in the two points. So between the vectors of degrees i and j of a <see cref="GradedBasis{V, T}"/>, the kernel's
/// matrix is exactly Q_i' U_k Q_j, with k = (i + j) / 2 rounded up. Nothing large cancels in that, and once its rows
/// and columns are scaled it is well conditioned. The idea is that of Fornberg, Lehto and Powell, "Stable calculation
/// of Gaussian-based RBF-FD stencils", 2013.
/// </summary>
internal abstract class GradedSolver
{
    public static GradedSolver For<T>(FitProblem problem, int size)
        where T : unmanaged, ILanes<T> => Simd.Run(new Factory<T>(problem, size));

    /// <summary>Factors the system of some nodes, and tells whether it could.</summary>
    /// <param name="indices">The nodes.</param>
    /// <param name="farthest">The largest square of a distance from a node to a target.</param>
    public abstract bool Factor(ReadOnlySpan<int> indices, double farthest);

    /// <summary>Writes a functional's weights, and returns an estimate of their relative error.</summary>
    public abstract double Weights(FlatFunctional functional, Span<DoubleDouble> weights);

    /// <summary>
    /// Writes a functional of the fit of each column of the problem's values, and returns an estimate of the relative
    /// error. The nodes must be all the points. This costs far less than the weights do.
    /// </summary>
    public abstract double Evaluate(FlatFunctional functional, Span<double> results);

    /// <summary>Replaces values by a fixed multiple of their kernel weights.</summary>
    public abstract void Invert(Span<DoubleDouble> values);

    private sealed class Factory<T>(FitProblem problem, int size) : IVectorised<T, GradedSolver>
        where T : unmanaged, ILanes<T>
    {
        public GradedSolver Run<V>()
            where V : unmanaged, ILanes<V> => new GradedSolver<V, T>(problem, size);
    }
}
