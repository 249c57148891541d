using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// One field's unknowns in a sparse method: one at each node, then one for each ghost, then any others.
/// </summary>
internal abstract class SparseSpace
{
    /// <summary>The node of each unknown after the nodes' own.</summary>
    public abstract int[] ExtraSites { get; }

    /// <summary>Rows of its own, with the unknown that each stands for.</summary>
    public virtual (SparseRows Rows, int[] Slots)? Constraints => null;

    /// <summary>The unknown that a row stands for, where that is not the one that the layout gives.</summary>
    public virtual int Slot(RowBlock block, int row, int usual) => usual;

    public abstract SparseRows[] Matrices(RowBlock block, Functionals[] operators);

    public abstract double[] Interpolate(Func<PointSet, double[]> values);

    public abstract double[] Values(double[] unknowns);

    public abstract Model Field(double[] unknowns);
}

/// <summary>
/// Sparse collocation. Each row is put in the place of the unknown that it stands for, so the matrix has a diagonal.
/// </summary>
internal sealed class SparseCollocation : Discretisation<Real64>
{
    private readonly SparseSpace[] spaces;
    private readonly SolveOptions options;
    private readonly int[] offsets,
        slots;
    private readonly Halo? halo;

    public SparseCollocation(Layout layout, Func<int, SparseSpace> space, SolveOptions options)
        : base(layout)
    {
        spaces = [.. Enumerable.Range(0, Problem.Fields.Length).Select(space)];
        this.options = options;
        int next = 0;
        int nodes = Problem.Nodes.Count;
        offsets = [0, .. spaces.Select(each => next += nodes + each.ExtraSites.Length)];
        slots = new int[layout.Rows];
        Dictionary<(int Node, int Layer), int>[] ghosts =
        [
            .. spaces.Select((_, field) => Ghosts.Numbers(layout.Ghosts(field))),
        ];
        int Usual(int field, int node, int layer) => layer == 0 ? node : nodes + ghosts[field][(node, layer)];
        foreach (RowBlock block in layout.Blocks)
        {
            for (int i = 0; i < block.Count; i++)
            {
                slots[block.Start + i] =
                    offsets[block.Field]
                    + spaces[block.Field].Slot(block, i, Usual(block.Field, block.Nodes[i], block.Layer));
            }
        }

        if (Problem.Nodes.Halo is { } others)
        {
            int SlotOf(int node, int kind) =>
                offsets[kind % spaces.Length] + Usual(kind % spaces.Length, node, kind / spaces.Length);
            (int Node, int Kind)[] copies =
            [
                .. ghosts.SelectMany(
                    (own, field) =>
                        Enumerable
                            .Range(0, nodes)
                            .Select(node => (Node: node, Layer: 0))
                            .Concat(own.Keys)
                            .Where(each => !others.IsOwn(each.Node))
                            .Select(each => (each.Node, field + spaces.Length * each.Layer))
                ),
            ];
            halo = others.Communicator.Link(
                Unknowns,
                [.. copies.Select(copy => SlotOf(copy.Node, copy.Kind))],
                [.. copies.Select(copy => others.Owners[copy.Node])],
                others.Ask<int>(copies, (node, kind) => [SlotOf(node, kind)])
            );
        }
    }

    public override int Unknowns => offsets[^1];

    public override bool IsNodal => true;

    /// <summary>Adds a matrix to the inner rows of each field's equation.</summary>
    public SparseCollocation Damped(Func<int, SparseRows?> damping)
    {
        Stabilisation =
        [
            .. spaces.SelectMany(
                (_, field) =>
                    damping(field) is { } rows
                        ? [new(Layout.Blocks[field], new SparseOperator(rows, offsets[field]))]
                        : Array.Empty<Summand<Real64>>()
            ),
        ];
        return this;
    }

    public override OperatorMatrix<Real64>[] Matrices(RowBlock block, int field, Functionals[] operators) =>
        [.. spaces[field].Matrices(block, operators).Select(matrix => new SparseOperator(matrix, offsets[field]))];

    /// <summary>The residual below which the default solver adds little to the error of the method.</summary>
    public double SolverGoal { get; init; } = 1;

    public override Solver<Real64> Factor(Summand<Real64>[] summands, ProgressMonitor monitor)
    {
        SparseRows matrix = Assembled(summands, sorts: false);
        int[] pins = Array.ConvertAll(Layout.Floating, field =>
            Layout.Pin is var node and >= 0 ? offsets[field] + node : -1
        );
        foreach (int pin in pins.Where(pin => pin >= 0))
        {
            matrix.ValuesOf(pin)[matrix.ColumnsOf(pin).IndexOf(pin)] += Math.CopySign(
                Vectors.Largest(matrix.ValuesOf(pin)),
                matrix.ValuesOf(pin)[matrix.ColumnsOf(pin).IndexOf(pin)]
            );
        }

        int[] sites =
        [
            .. spaces.SelectMany(space => Enumerable.Range(0, Problem.Nodes.Count).Concat(space.ExtraSites)),
        ];
        int[] fields =
        [
            .. spaces.SelectMany((_, field) => Enumerable.Repeat(field, offsets[field + 1] - offsets[field])),
        ];
        LinearSolver? solver =
            halo is null || options.Solver?.Engine is not null ? options.Solver
            : options.Solver is null ? halo.Communicator.Solver
            : throw new InputException(
                $"The nodes are spread over ranks, which {options.Solver} cannot follow. "
                    + "Leave the solver out, or use Petsc.Solver."
            );
        bool solvesOften = Problem.Question != Question.Steady;
        var placing = new Placing(Problem.Nodes.Points, sites, fields) { Halo = halo };
        return new InSlots(
            this,
            new SparseSolver(
                matrix,
                placing,
                solver,
                solvesOften,
                monitor,
                solver is null && !solvesOften ? SolverGoal : 1
            ),
            pins
        );
    }

    public override (Matrix<double> Matrix, int[] Places) Matrix(Summand<Real64>[] summands) =>
        (Assembled(summands, sorts: true).ToMatrix(), slots);

    public override Real64[] Interpolate(Func<int, PointSet, double[]> values)
    {
        double[] x = [.. spaces.SelectMany((space, field) => space.Interpolate(points => values(field, points)))];
        halo?.Update(x);
        return Numbers.FromDoubles<Real64>(x);
    }

    public override double[] Values(ReadOnlySpan<Real64> x, int field) =>
        spaces[field].Values(Own(x, field)) is var values && Problem.Nodes.Halo is { } others
            ? Array.ConvertAll(others.Places, node => values[node])
            : values;

    public override OperatorMatrix<Real64> ValuesAt(int field, PointSet nodes) =>
        Matrices(
            new(Problem.Equations[field], null, [.. Problem.Nodes.Tree.Nearest(nodes, 1).Cast<int>()], nodes, field, 0),
            field,
            [new(nodes, Op.Identity)]
        )[0];

    public override Model Field(ReadOnlySpan<Real64> x, int field) => spaces[field].Field(Own(x, field));

    public override void Dispose() => halo?.Dispose();

    private double[] Own(ReadOnlySpan<Real64> x, int field) =>
        MemoryMarshal.Cast<Real64, double>(x[offsets[field]..offsets[field + 1]]).ToArray();

    private SparseRows Assembled(Summand<Real64>[] summands, bool sorts)
    {
        // For each slot: the list of matrices that make its row, and its row in them.
        List<(SparseOperator Matrix, double[]? Coefficients, double Weight)[]> lists = [];
        var sources = new (int List, int Row)[Unknowns];
        Array.Fill(sources, (-1, 0));
        void Add(IEnumerable<(SparseOperator, double[]?, double)> list, ReadOnlySpan<int> places, int offset)
        {
            for (int i = 0; i < places.Length; i++)
            {
                sources[offset + places[i]] = (lists.Count, i);
            }

            lists.Add([.. list]);
        }

        Array.ForEach(Layout.Blocks, block =>
            Add(
                summands
                    .Where(each => each.Block.Rows.Equals(block.Rows))
                    .Select(each => ((SparseOperator)each.Matrix, each.Coefficients, each.Weight)),
                slots.AsSpan(block.Rows),
                0
            )
        );
        foreach (
            (SparseSpace space, int offset) in spaces.Zip(offsets).Where(each => each.First.Constraints is not null)
        )
        {
            Add([(new(space.Constraints!.Value.Rows, offset), null, 1)], space.Constraints.Value.Slots, offset);
        }

        return SparseRows.Build(
            Unknowns,
            Unknowns,
            [MethodImpl(Jit.Hot)]
            (slot, row) =>
            {
                (int list, int i) = sources[slot];
                if (list < 0)
                {
                    return;
                }

                row.Add(slot, 0);
                foreach ((SparseOperator part, double[]? coefficients, double weight) in lists[list])
                {
                    row.Add(part.Matrix, i, weight * (coefficients?[i] ?? 1), part.Offset);
                }
            },
            sorts,
            options.Cancellation
        );
    }

    /// <summary>
    /// Takes rows to their slots. A floating field's diagonal was enlarged at one node, which changes nothing if the
    /// field is 0 there; its constant source is then the multiple of a unit source's response that makes it so.
    /// </summary>
    private sealed class InSlots : Solver<Real64>
    {
        private readonly SparseCollocation owner;
        private readonly SparseSolver solver;
        private readonly int[] pins;
        private readonly Real64[][] responses;

        public InSlots(SparseCollocation owner, SparseSolver solver, int[] pins)
        {
            this.owner = owner;
            this.solver = solver;
            this.pins = pins;
            responses = solver.IsSingular
                ? []
                : Array.ConvertAll(owner.Layout.Floating, field => Slotted(owner.Layout.Source(field, (Real64)1)));
        }

        public override string Name => solver.Name;

        public override int Size => solver.Size + pins.Length;

        public override int Iterations => solver.Iterations;

        public override bool IsSingular => solver.IsSingular;

        public override double EstimateCondition() => solver.EstimateCondition();

        public override void Solve(Block<Real64> b)
        {
            for (int j = 0; j < b.Columns; j++)
            {
                Real64[] x = Slotted(b.Column(j));
                double[] sources =
                    pins.Length == 0
                        ? []
                        : Matrix<double>
                            .Build.Dense(pins.Length, pins.Length, (i, k) => Pinned(responses[k], i))
                            .Solve(Vector<double>.Build.Dense(pins.Length, i => Pinned(x, i)))
                            .ToArray();
                sources.Zip(responses).ToList().ForEach(each => x.Add(-each.First, each.Second));
                x.CopyTo(b.Column(j));
                Numbers.AsReal(sources).CopyTo(b.Column(j)[x.Length..]);
            }
        }

        public override void Dispose() => solver.Dispose();

        private double Pinned(Real64[] x, int i) =>
            owner.Problem.Communicator.Sum(pins[i] < 0 ? 0 : x[pins[i]].Uniform);

        [MethodImpl(Jit.Hot)]
        private Real64[] Slotted(ReadOnlySpan<Real64> rows)
        {
            var b = new Real64[solver.Size];
            int[] slots = owner.slots;
            for (int i = 0; i < slots.Length; i++)
            {
                b[slots[i]] = rows[i];
            }

            solver.Solve(MemoryMarshal.Cast<Real64, double>(b.AsSpan()));
            return b;
        }
    }
}
