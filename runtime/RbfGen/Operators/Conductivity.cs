using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is the k of div(k grad u): a number or a tensor, which may vary in space and time, and with the temperature u.
/// A number or a table of numbers converts to one. Its functions may be called from several threads at once.
/// </summary>
public sealed class Conductivity
{
    /// <summary>A tensor is symmetric if its entries agree to this share of the largest, as typed ones do.</summary>
    private const double SymmetryTolerance = 1e-9;

    private readonly Func<Point, int, int, double> entry;

    internal Conductivity(Func<Point, int, int, double> entry, bool isIsotropic, bool isConstant)
    {
        this.entry = entry;
        IsIsotropic = isIsotropic;
        IsConstant = isConstant;
    }

    internal bool IsIsotropic { get; }

    /// <summary>Tells whether it is the same everywhere, apart from its factor.</summary>
    internal bool IsConstant { get; }

    /// <summary>Gets the function of the temperature that multiplies it, if any.</summary>
    internal Func<double, double>? Factor { get; private init; }

    /// <summary>Converts a number.</summary>
    public static implicit operator Conductivity(double k) => Of(k);

    /// <summary>Converts a tensor.</summary>
    public static implicit operator Conductivity(double[,] k) => Tensor(k);

    /// <summary>Returns a positive number as a conductivity.</summary>
    public static Conductivity Of(double k)
    {
        if (!(k > 0 && double.IsFinite(k)))
        {
            throw new InputOutOfRangeException(nameof(k), k, "Give a positive, finite conductivity.");
        }

        return new((_, row, column) => row == column ? k : 0, isIsotropic: true, isConstant: true);
    }

    /// <summary>Returns one that varies. Where it jumps, use materials instead, which keep the full order.</summary>
    public static Conductivity Of(Func<Point, double> k)
    {
        ArgumentNullException.ThrowIfNull(k);
        return new((p, row, column) => row == column ? k(p) : 0, isIsotropic: true, isConstant: false);
    }

    /// <summary>Returns a symmetric, positive definite tensor, with a row and a column for each axis.</summary>
    public static Conductivity Tensor(double[,] k)
    {
        ArgumentNullException.ThrowIfNull(k);
        var matrix = Matrix<double>.Build.DenseOfArray(k);
        bool isValid =
            matrix.RowCount == matrix.ColumnCount
            && matrix.RowCount > 0
            && matrix.ForAll(double.IsFinite)
            && (matrix - matrix.Transpose()).L1Norm() <= SymmetryTolerance * matrix.L1Norm()
            && matrix.Evd(Symmetricity.Symmetric).EigenValues.All(value => value.Real > 0);
        if (!isValid)
        {
            throw new InputException("Give a square, symmetric and positive definite conductivity.", nameof(k));
        }

        double[,] copy = matrix.ToArray();
        return new((p, row, column) => EntryOf(copy, p, row, column), isIsotropic: false, isConstant: true);
    }

    /// <summary>Returns such a tensor that varies.</summary>
    public static Conductivity Tensor(Func<Point, double[,]> k)
    {
        ArgumentNullException.ThrowIfNull(k);
        return new((p, row, column) => EntryOf(k(p), p, row, column), isIsotropic: false, isConstant: false);
    }

    /// <summary>Returns a smooth, positive function of the temperature. It makes a problem nonlinear.</summary>
    public static Conductivity OfTemperature(Func<double, double> k) => Of(1).TimesOfTemperature(k);

    /// <summary>Returns this conductivity times such a function.</summary>
    public Conductivity TimesOfTemperature(Func<double, double> factor)
    {
        ArgumentNullException.ThrowIfNull(factor);
        return new(entry, IsIsotropic, IsConstant) { Factor = Factor is null ? factor : u => Factor(u) * factor(u) };
    }

    /// <summary>Returns one entry at a point, without the factor.</summary>
    internal double At(Point point, int row, int column) => entry(point, row, column);

    private static double EntryOf(double[,] tensor, Point point, int row, int column)
    {
        if (tensor.GetLength(0) != point.Dimension || tensor.GetLength(1) != point.Dimension)
        {
            throw new InputException(
                $"The conductivity is {tensor.GetLength(0)} by {tensor.GetLength(1)}, and the points have "
                    + $"{point.Dimension} coordinate(s). Give a row and a column for each axis."
            );
        }

        return (tensor[row, column] + tensor[column, row]) / 2;
    }
}

/// <summary>This is the conductivity of each material of a body.</summary>
/// <param name="own">That of every material that is not named.</param>
/// <param name="named">Those of the named ones.</param>
internal sealed class DiffusionLaw(Conductivity own, Dictionary<string, Conductivity> named)
{
    public IEnumerable<string> Materials => named.Keys;

    public Conductivity[] All { get; } = [own, .. named.Values];

    public Conductivity In(string? material) => material is null ? own : named.GetValueOrDefault(material, own);
}
