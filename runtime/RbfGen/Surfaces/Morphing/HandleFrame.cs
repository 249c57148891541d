using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace RbfGen;

/// <summary>
/// These are the principal axes of a morph's handles. Handles in a plane or on a line say nothing of the directions
/// across it, so there a morph follows their best rigid motion.
/// </summary>
internal sealed class HandleFrame
{
    /// <summary>The handles are flat along an axis if their spread there is below this share of the greatest.</summary>
    private const double Flat = 2e-3;

    /// <summary>This share of the identity makes the least turn the best, where several fit alike.</summary>
    private const double Reluctance = 1e-12;

    private readonly Vector<double> middle;

    /// <summary>The axes as columns, from the longest on.</summary>
    private readonly Matrix<double> axes;

    public HandleFrame(PointSet handles)
    {
        Matrix<double> rows = Rows(handles);
        middle = rows.ColumnSums() / handles.Count;
        Matrix<double> centred = Centred(rows);
        Svd<double> principal = centred.TransposeThisAndMultiply(centred).Svd();
        axes = principal.U;
        Rank = principal.S.Count(variance => variance > Flat * Flat * principal.S[0]);
    }

    /// <summary>Gets the number of directions that the handles span.</summary>
    public int Rank { get; }

    private static Matrix<double> Rows(PointSet points) =>
        Matrix<double>.Build.Dense(points.Count, points.Dimension, (i, axis) => points[i][axis]);

    /// <summary>
    /// Returns points in these axes. If asked, they are flattened into the handles' own plane or line.
    /// </summary>
    public PointSet Local(PointSet points, bool flattens = false)
    {
        Matrix<double> turned = Centred(Rows(points)) * axes;
        return PointSet.Create(points.Count, points.Dimension, (i, axis) =>
            flattens && axis >= Rank ? 0 : turned[i, axis]
        );
    }

    /// <summary>
    /// Returns the function that gives the displacements of the turn about the handles' middle that fits theirs best
    /// (Kabsch, "A solution for the best rotation to relate two sets of vectors", 1976).
    /// </summary>
    public Func<PointSet, Matrix<double>> BestTurn(PointSet handles, Matrix<double> displacements)
    {
        Matrix<double> before = Centred(Rows(handles));
        Matrix<double> covariance = before.TransposeThisAndMultiply(before + displacements);
        var identity = Matrix<double>.Build.DenseIdentity(handles.Dimension);
        bool isFree = Rank < handles.Dimension - 1;
        Svd<double> parts = (covariance + (isFree ? Reluctance * covariance.FrobeniusNorm() : 0) * identity).Svd();

        // The weakest direction takes the sign that makes it a turn, and no mirror.
        Matrix<double> signs = identity.Clone();
        signs[handles.Dimension - 1, handles.Dimension - 1] = Math.Sign((parts.U * parts.VT).Determinant());
        Matrix<double> turn = Rank == 0 ? identity : parts.U * signs * parts.VT;
        return points => Centred(Rows(points)) * (turn - identity);
    }

    private Matrix<double> Centred(Matrix<double> rows) =>
        rows.MapIndexed((_, axis, x) => x - middle[axis], Zeros.Include);
}
