using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This is the block triangular preconditioner of [A G; D C] [u; p] = [f; g]. It solves for p with C - D diag(A)^-1 G,
/// which stands for the Schur complement, and then for u by a cycle of multigrid (Elman, Silvester and Wathen, "Finite
/// elements and fast iterative solvers", 2014).
/// </summary>
internal sealed class PressureSplitting : ILinearOperator<double>
{
    /// <summary>An entry of D or G below this share of its row's largest is left out of the complement.</summary>
    private const double Negligible = 0.05;

    /// <summary>The complement's incomplete factors leave out entries below this share, as a smoother's do.</summary>
    private const double NegligibleFactor = 0.01;

    private readonly int[] velocities,
        pressures;
    private readonly double[] weights;
    private readonly SparseRows gradient;
    private readonly ILinearOperator<double> ofVelocity;
    private readonly IncompleteLu ofPressure;

    public PressureSplitting(SparseRows matrix, Placing placing, int pressure, CancellationToken cancellation)
    {
        int[] all = [.. Enumerable.Range(0, matrix.RowCount)];
        velocities = Array.FindAll(all, i => placing.Fields[i] != pressure);
        pressures = Array.FindAll(all, i => placing.Fields[i] == pressure);
        weights = placing.RowWeights!;

        SparseRows Block(int[] rows, int[] columns)
        {
            int[] numbers = Array.ConvertAll(all, i => Array.BinarySearch(columns, i));
            return SparseRows.Build(
                rows.Length,
                columns.Length,
                (i, row) => row.AddRenumbered(matrix, rows[i], weights[rows[i]], numbers),
                cancellation: cancellation
            );
        }

        SparseRows stiffness = Block(velocities, velocities);
        gradient = Block(velocities, pressures);
        var inner = new Placing(placing.Points, Picked(placing.Sites, velocities), Picked(placing.Fields, velocities))
        {
            Mechanics = placing.Mechanics! with { Pressure = null },
        };
        ofVelocity = Multigrid.For(stiffness, inner, isSymmetric: true, cancellation);
        ofPressure = new IncompleteLu(
            Complement(stiffness, Block(pressures, velocities), Block(pressures, pressures)),
            NegligibleFactor,
            cancellation
        );
    }

    public string Name => "multigrid";

    public void Apply(double[] b, double[] x)
    {
        double[] right = [.. b];
        TensorPrimitives.Multiply<double>(right, weights, right);
        var p = new double[pressures.Length];
        ofPressure.Apply(Picked(right, pressures), p);

        double[] force = Picked(right, velocities);
        TensorPrimitives.Subtract<double>(force, gradient.Times(p), force);
        var u = new double[force.Length];
        ofVelocity.Apply(force, u);

        Place(u, velocities, x);
        Place(p, pressures, x);
    }

    public void Dispose() => ofVelocity.Dispose();

    private static T[] Picked<T>(T[] vector, int[] places) => Array.ConvertAll(places, i => vector[i]);

    private static void Place(double[] values, int[] places, double[] vector)
    {
        for (int i = 0; i < places.Length; i++)
        {
            vector[places[i]] = values[i];
        }
    }

    private SparseRows Complement(SparseRows stiffness, SparseRows divergence, SparseRows compliance)
    {
        double[] diagonal =
        [
            .. Enumerable
                .Range(0, stiffness.RowCount)
                .Select(i => stiffness.ValuesOf(i)[stiffness.ColumnsOf(i).IndexOf(i)]),
        ];

        [MethodImpl(Jit.Hot)]
        void AddRow(int i, RowBuilder row)
        {
            row.Add(compliance, i, 1);
            double least = Negligible * Vectors.Largest(divergence.ValuesOf(i));
            for (int k = divergence.Starts[i]; k < divergence.Starts[i + 1]; k++)
            {
                if (Math.Abs(divergence.Values[k]) > least)
                {
                    row.Add(gradient, divergence.Columns[k], -divergence.Values[k] / diagonal[divergence.Columns[k]]);
                }
            }
        }

        return SparseRows.Build(pressures.Length, pressures.Length, AddRow, sorts: true);
    }
}
