using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This class takes rows to the slots of their unknowns, and solves there. A floating field's diagonal was enlarged at
/// one node, which changes nothing if the field is 0 there; its constant source is then the multiple of a unit source's
/// response that makes it so.
/// </summary>
internal sealed class SlottedSolver : Solver<Real64>
{
    private readonly Solver<Real64> solver;
    private readonly Layout layout;
    private readonly int[] slots;
    private readonly int[] pins;
    private readonly Real64[][] responses;

    /// <param name="solver">The solver of the pinned matrix.</param>
    /// <param name="layout">The rows.</param>
    /// <param name="slots">The slot of each row.</param>
    /// <param name="pins">The slot at which each floating field is held, or -1 if another rank has it.</param>
    public SlottedSolver(Solver<Real64> solver, Layout layout, int[] slots, int[] pins)
    {
        this.solver = solver;
        this.layout = layout;
        this.slots = slots;
        this.pins = pins;
        responses = solver.IsSingular
            ? []
            : Array.ConvertAll(layout.Floating, field => Slotted(layout.Source(field, (Real64)1)));
    }

    public override string Name => solver.Name;

    public override int Size => solver.Size + pins.Length;

    public override int Iterations => solver.Iterations;

    public override bool IsSingular => solver.IsSingular;

    /// <summary>Enlarges the diagonal at each pin.</summary>
    public static void Pin(SparseRows matrix, int[] pins)
    {
        foreach (int pin in pins.Where(pin => pin >= 0))
        {
            Span<double> row = matrix.ValuesOf(pin);
            int diagonal = matrix.ColumnsOf(pin).IndexOf(pin);
            row[diagonal] += Math.CopySign(Vectors.Largest(row), row[diagonal]);
        }
    }

    public override double EstimateCondition() => solver.EstimateCondition();

    public override void Solve(Block<Real64> b)
    {
        for (int j = 0; j < b.Columns; j++)
        {
            Real64[] x = Slotted(b.Column(j));
            double[] sources = ConstantSources(x);
            for (int k = 0; k < sources.Length; k++)
            {
                x.Add(-sources[k], responses[k]);
            }

            x.CopyTo(b.Column(j));
            Numbers.AsReal(sources).CopyTo(b.Column(j)[x.Length..]);
        }
    }

    /// <summary>Finds the multiples of the responses whose removal makes x vanish at every pin.</summary>
    private double[] ConstantSources(Real64[] x)
    {
        if (pins.Length == 0)
        {
            return [];
        }

        var atPins = Matrix<double>.Build.Dense(pins.Length, pins.Length, (i, k) => Pinned(responses[k], i));
        return atPins.Solve(Vector<double>.Build.Dense(pins.Length, i => Pinned(x, i))).ToArray();
    }

    public override void Dispose() => solver.Dispose();

    private double Pinned(Real64[] x, int i) => layout.Problem.Communicator.Sum(pins[i] < 0 ? 0 : x[pins[i]].Uniform);

    [MethodImpl(Jit.Hot)]
    private Real64[] Slotted(ReadOnlySpan<Real64> rows)
    {
        var b = new Real64[solver.Size];
        for (int i = 0; i < slots.Length; i++)
        {
            b[slots[i]] = rows[i];
        }

        return solver.Solve(b);
    }
}
