using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>These are blocked, threaded and vectorised products and factorisations of MathNet matrices.</summary>
public static unsafe class DenseAlgebra
{
    /// <summary>Returns the product a b.</summary>
    public static Matrix<double> Multiply(Matrix<double> a, Matrix<double> b)
    {
        if (a.ColumnCount != b.RowCount)
        {
            throw new InputException(
                $"The first matrix has {a.ColumnCount} columns, but the second has {b.RowCount} rows. "
                    + "They must be equal.",
                nameof(b)
            );
        }

        double[] left = Entries(a, nameof(a));
        double[] right = Entries(b, nameof(b));
        double[] product = new double[RequireArray(a.RowCount, b.ColumnCount, sizeof(double))];
        fixed (
            double* x = left,
                y = right,
                z = product
        )
        {
            var c = new Block<Real64>((Real64*)z, a.RowCount, b.ColumnCount);
            if (NativeProvider.ForProduct(c) is { } provider)
            {
                provider.MatrixMultiply(left, a.RowCount, a.ColumnCount, right, b.RowCount, b.ColumnCount, product);
            }
            else
            {
                Blas<Real64>.Instance.AddProduct(
                    c,
                    1,
                    new((Real64*)x, a.RowCount, a.ColumnCount),
                    new((Real64*)y, b.RowCount, b.ColumnCount)
                );
            }
        }

        return Matrix<double>.Build.Dense(a.RowCount, b.ColumnCount, product);
    }

    /// <summary>
    /// Returns the Cholesky factorisation of a symmetric positive definite matrix. Only its lower triangle is used.
    /// </summary>
    /// <exception cref="ArgumentException">The matrix is not square, or not positive definite.</exception>
    public static Factorization Cholesky(Matrix<double> a) =>
        Square(
            a,
            block => Cholesky<Real64>.Of(block),
            "The matrix is not positive definite in double precision. Use Lu or Qr."
        );

    /// <summary>Returns the LU factorisation with row pivoting.</summary>
    /// <exception cref="ArgumentException">The matrix is not square, or is exactly singular.</exception>
    public static Factorization Lu(Matrix<double> a) =>
        Square(a, block => Lu<Real64>.Of(block), "The matrix is singular. Use Qr, which finds its rank.");

    /// <summary>
    /// Returns the QR factorisation with column pivoting, of any matrix. It solves in the least-squares sense.
    /// </summary>
    /// <param name="a">The matrix.</param>
    /// <param name="tolerance">
    /// A column that shrinks below this share of the longest counts as dependent, and its unknown is 0.
    /// </param>
    public static Factorization Qr(Matrix<double> a, double tolerance = 1e-14)
    {
        Dense<Real64> copy = Copy(a, nameof(a));
        var qr = new PivotedQr<Real64>(copy.All, tolerance);
        return new(copy, qr.Rank, () => qr.ConditionEstimate, qr.Solve);
    }

    /// <summary>Returns the product of a dense matrix and a dense vector, unchecked.</summary>
    internal static Vector<double> Times(this Matrix<double> a, Vector<double> x)
    {
        var y = new double[a.RowCount];
        fixed (
            double* entries = a.AsColumnMajorArray(),
                from = x.AsArray(),
                to = y
        )
        {
            Blas<Real64>.Instance.AddProduct(
                new((Real64*)to, y.Length, 1),
                1,
                new((Real64*)entries, a.RowCount, a.ColumnCount),
                new((Real64*)from, x.Count, 1)
            );
        }

        return Vector<double>.Build.Dense(y);
    }

    internal static Dense<Real64> Copy(Matrix<double> a, string argument) =>
        new(Numbers.AsReal(Entries(a, argument)), a.RowCount, a.ColumnCount);

    /// <summary>Returns the length of a managed array for a matrix, if there can be one.</summary>
    internal static int RequireArray(int rows, int columns, int entryBytes)
    {
        const string Cure = "Use Sum, which stores no matrix, or work in blocks.";
        Memory.Require((double)rows * columns * entryBytes, $"A {rows} x {columns} matrix", Cure);
        if ((long)rows * columns > Array.MaxLength)
        {
            throw new InsufficientMemoryException(
                $"A {rows} x {columns} matrix has more entries than an array can hold. {Cure}"
            );
        }

        return rows * columns;
    }

    private static Factorization Square(Matrix<double> a, Func<Block<Real64>, Solver<Real64>?> factor, string failure)
    {
        if (a.RowCount != a.ColumnCount)
        {
            throw new InputException($"The matrix is {a.RowCount} x {a.ColumnCount}, not square. Use Qr.", nameof(a));
        }

        Dense<Real64> copy = Copy(a, nameof(a));
        Solver<Real64> solver = factor(copy.All) ?? throw new InputException(failure, nameof(a));
        return new(copy, a.RowCount, solver.EstimateCondition, (b, x) =>
        {
            b.CopyTo(x);
            solver.Solve(x);
        });
    }

    private static double[] Entries(Matrix<double> a, string argument)
    {
        double[] entries = a.AsColumnMajorArray() ?? a.ToColumnMajorArray();
        if (Numbers.FirstNotFinite(entries) is var bad and >= 0)
        {
            throw new InputException(
                $"Entry ({bad % a.RowCount}, {bad / a.RowCount}) is not finite. Give a finite matrix.",
                argument
            );
        }

        return entries;
    }
}

/// <summary>
/// This is a factored matrix. It is immutable, and solves for any right-hand sides from any number of threads.
/// </summary>
public sealed class Factorization
{
    private readonly Dense<Real64> factors;
    private readonly Lazy<double> condition;
    private readonly Action<Block<Real64>, Block<Real64>> solve;

    internal Factorization(
        Dense<Real64> factors,
        int rank,
        Func<double> condition,
        Action<Block<Real64>, Block<Real64>> solve
    )
    {
        this.factors = factors;
        Rank = rank;
        this.condition = new(condition);
        this.solve = solve;
    }

    /// <summary>Gets the numerical rank from QR; otherwise the size.</summary>
    public int Rank { get; }

    /// <summary>
    /// Gets an estimate of the condition number in the 1-norm; for QR, that of R. A solution loses about its logarithm
    /// in digits.
    /// </summary>
    public double ConditionEstimate
    {
        get
        {
            double estimate = condition.Value;
            GC.KeepAlive(factors);
            return estimate;
        }
    }

    /// <summary>Returns the x with A x = b.</summary>
    public double[] Solve(double[] b) => Solve(Matrix<double>.Build.Dense(b.Length, 1, b)).AsColumnMajorArray();

    /// <summary>Returns the X with A X = B.</summary>
    public Matrix<double> Solve(Matrix<double> b)
    {
        if (b.RowCount != factors.All.Rows)
        {
            throw new InputException(
                $"The right-hand side has {b.RowCount} rows, but the matrix has {factors.All.Rows}. "
                    + "They must be equal.",
                nameof(b)
            );
        }

        using Dense<Real64> right = DenseAlgebra.Copy(b, nameof(b));
        using var x = new Dense<Real64>(factors.All.Columns, b.ColumnCount);
        solve(right.All, x.All);
        GC.KeepAlive(factors);
        double[] solution = MemoryMarshal.Cast<Real64, double>(x.ToArray()).ToArray();
        if (!(Numbers.FirstNotFinite(solution) < 0))
        {
            throw InputException.Overflow(
                "The solution overflows, because the matrix is singular to working precision. "
                    + "Use Qr, which finds its rank."
            );
        }

        return Matrix<double>.Build.Dense(x.All.Rows, b.ColumnCount, solution);
    }
}
