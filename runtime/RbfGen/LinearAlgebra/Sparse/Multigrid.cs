using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This is one level of algebraic multigrid, with those below it: a V-cycle with an incomplete LU step before and
/// after.
/// </summary>
internal sealed class Multigrid : ILinearOperator<double>
{
    private const int Coarsest = 600;

    /// <summary>Smoothing does not need the small weights of a stencil's outer ring.</summary>
    private const double Negligible = 0.01;

    /// <summary>
    /// A level that keeps more than this share of the unknowns has stopped coarsening, and is only smoothed.
    /// </summary>
    private const double LargestShare = 0.7;

    /// <summary>
    /// Where more than this share of the rows' weights is negative, the nodes are uneven, as Halton's are.
    /// </summary>
    private const double Erratic = 0.005;

    /// <summary>On uneven nodes a row's weight is trusted only so far from 1.</summary>
    private const double Trusted = 0.5;

    /// <summary>
    /// Rows on uneven nodes are right only for functions that are smooth across a stencil. This many steps make the
    /// prolongation so, for stencils up to degree 6 in the plane and 5 in space.
    /// </summary>
    private const int UnevenSmoothings = 4;

    private readonly SparseRows matrix,
        prolongation,
        restriction;
    private readonly IncompleteLu smoother;
    private readonly ILinearOperator<double> below;
    private readonly double[] residual,
        change,
        coarseRight,
        coarseChange;

    /// <param name="matrix">With sorted rows.</param>
    /// <param name="coarsening">What the unknowns are.</param>
    /// <param name="isBalanced">
    /// Whether the rows need no weights: those of a symmetric matrix, or of a coarse level.
    /// </param>
    /// <param name="cancellation">Ends the work early.</param>
    public Multigrid(SparseRows matrix, Coarsening coarsening, bool isBalanced, CancellationToken cancellation)
    {
        this.matrix = matrix;
        smoother = new(matrix, Negligible, cancellation);
        residual = new double[matrix.RowCount];
        change = new double[matrix.RowCount];
        double[]? weights = isBalanced ? null : RowWeights();
        if (weights is not null && AreErratic(weights) && coarsening is FieldCoarsening plain)
        {
            weights = Array.ConvertAll(weights, weight => Math.Clamp(weight, 1 - Trusted, 1 + Trusted));
            coarsening = plain with { Smoothings = UnevenSmoothings };
        }

        (prolongation, Coarsening next) = coarsening.Of(matrix, cancellation);
        restriction = prolongation.Transposed();
        for (int k = 0; weights is not null && k < restriction.Values.Length; k++)
        {
            restriction.Values[k] *= weights[restriction.Columns[k]];
        }

        SparseRows coarse = restriction.Times(matrix.Times(prolongation, sorts: false));
        coarseRight = new double[coarse.RowCount];
        coarseChange = new double[coarse.RowCount];
        if (coarse.RowCount <= Coarsest)
        {
            below = new DenseLevel(coarse);
        }
        else if (coarse.RowCount > LargestShare * matrix.RowCount)
        {
            below = new IncompleteLu(coarse, 0, cancellation);
        }
        else
        {
            below = new Multigrid(coarse, next, isBalanced: true, cancellation);
        }
    }

    public string Name => "multigrid";

    /// <summary>Returns the cycle that suits what is known of a system.</summary>
    public static ILinearOperator<double> For(
        SparseRows matrix,
        Placing placing,
        bool isSymmetric,
        CancellationToken cancellation
    ) =>
        placing.Mechanics switch
        {
            { Pressure: { } pressure } => new PressureSplitting(matrix, placing, pressure, cancellation),
            { Displacements: [_, ..] fields } => new Multigrid(
                matrix,
                RigidCoarsening.Of(placing, fields),
                isBalanced: true,
                cancellation
            ),
            _ => new Multigrid(matrix, new FieldCoarsening(placing.Fields), isSymmetric, cancellation),
        };

    public void Apply(double[] b, double[] x)
    {
        smoother.Apply(b, x);
        restriction.Multiply(Residual(b, x), coarseRight);
        below.Apply(coarseRight, coarseChange);
        prolongation.Multiply(coarseChange, change);
        TensorPrimitives.Add<double>(x, change, x);
        smoother.Apply(Residual(b, x), change);
        TensorPrimitives.Add<double>(x, change, x);
    }

    public void Dispose() => below.Dispose();

    private static bool AreErratic(double[] weights) => weights.Count(weight => weight < 0) > Erratic * weights.Length;

    private double[] Residual(double[] b, double[] x)
    {
        matrix.Multiply(x, residual);
        TensorPrimitives.Subtract<double>(b, residual, residual);
        return residual;
    }

    /// <summary>
    /// The restriction needs weights under which each column sums to what its row does, as quadrature weights do for a
    /// conservative scheme. Rows of collocation have no such scale, so the weights are found by smoothing the
    /// transposed system.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private double[] RowWeights()
    {
        double[] weights = [.. Enumerable.Repeat(1.0, matrix.RowCount)];
        int[] starts = matrix.Starts;
        int[] columns = matrix.Columns;
        double[] values = matrix.Values;
        for (int sweep = 0; sweep < 2; sweep++)
        {
            Array.Clear(change);
            for (int i = 0; i < weights.Length; i++)
            {
                double sum = 0;
                for (int k = starts[i]; k < starts[i + 1]; k++)
                {
                    change[columns[k]] += values[k] * weights[i];
                    sum += values[k];
                }

                change[i] -= sum * weights[i];
            }

            smoother.ApplyTransposed(change);
            TensorPrimitives.Subtract<double>(weights, change, weights);
        }

        return weights;
    }

    private sealed class DenseLevel : ILinearOperator<double>
    {
        private readonly ScaledDense<Real64> solver;

        public DenseLevel(SparseRows matrix)
        {
            var dense = Dense<Real64>.Zero(matrix.RowCount, matrix.RowCount);
            for (int i = 0; i < matrix.RowCount; i++)
            {
                for (int k = matrix.Starts[i]; k < matrix.Starts[i + 1]; k++)
                {
                    dense.All[i, matrix.Columns[k]] = matrix.Values[k];
                }
            }

            solver = new(dense, [], leastSquares: false, default);
        }

        public string Name => solver.Name;

        public void Apply(double[] b, double[] x) => Numbers.ToDoubles(solver.Solve(Numbers.AsReal(b))).CopyTo(x, 0);

        public void Dispose() => solver.Dispose();
    }
}
