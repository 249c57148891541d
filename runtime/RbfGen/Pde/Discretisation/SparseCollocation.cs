using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is one field's unknowns in a sparse method: one at each node, then one for each ghost, then any others.
/// </summary>
internal abstract class SparseSpace
{
    /// <summary>Gets the node of each unknown after the nodes' own.</summary>
    public abstract int[] ExtraSites { get; }

    /// <summary>Gets rows of its own, with the unknown that each stands for.</summary>
    public virtual (SparseRows Rows, int[] Slots)? Constraints => null;

    /// <summary>Returns the unknown that a row stands for, where that is not the one that the layout gives.</summary>
    public virtual int Slot(RowBlock block, int row, int usual) => usual;

    public abstract SparseRows[] Matrices(RowBlock block, Functionals[] operators);

    public abstract double[] Interpolate(Func<PointSet, double[]> values);

    public abstract double[] Values(double[] unknowns);

    public abstract Model Field(double[] unknowns);
}

/// <summary>
/// This is sparse collocation. Each row is put in the place of the unknown that it stands for, so the matrix has a
/// diagonal.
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
        int nodes = Problem.Nodes.Count;
        offsets = new int[spaces.Length + 1];
        for (int field = 0; field < spaces.Length; field++)
        {
            offsets[field + 1] = offsets[field] + nodes + spaces[field].ExtraSites.Length;
        }

        Dictionary<(int Node, int Layer), int>[] ghosts =
        [
            .. spaces.Select((_, field) => Ghosts.Numbers(layout.Ghosts(field))),
        ];
        int Usual(int field, int node, int layer) => layer == 0 ? node : nodes + ghosts[field][(node, layer)];

        slots = new int[layout.Rows];
        foreach (RowBlock block in layout.Blocks)
        {
            for (int i = 0; i < block.Count; i++)
            {
                int usual = Usual(block.Field, block.Nodes[i], block.Layer);
                slots[block.Start + i] = offsets[block.Field] + spaces[block.Field].Slot(block, i, usual);
            }
        }

        if (Problem.Nodes.Halo is not { } others)
        {
            return;
        }

        // Another rank is asked for an unknown by its node and its kind, which packs the field and the layer.
        int SlotOf(int node, int kind)
        {
            (int layer, int field) = Math.DivRem(kind, spaces.Length);
            return offsets[field] + Usual(field, node, layer);
        }

        List<(int Node, int Kind)> copies = [];
        for (int field = 0; field < spaces.Length; field++)
        {
            var sites = Enumerable.Range(0, nodes).Select(node => (Node: node, Layer: 0)).Concat(ghosts[field].Keys);
            foreach ((int node, int layer) in sites.Where(site => !others.IsOwn(site.Node)))
            {
                copies.Add((node, field + spaces.Length * layer));
            }
        }

        int[] ownSlots = [.. copies.Select(copy => SlotOf(copy.Node, copy.Kind))];
        int[] owners = [.. copies.Select(copy => others.Owners[copy.Node])];
        int[] ownersSlots = others.Ask<int>([.. copies], (node, kind) => [SlotOf(node, kind)]);
        halo = others.Communicator.Link(Unknowns, ownSlots, owners, ownersSlots);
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

    /// <summary>Gets the residual below which the default solver adds little to the error of the method.</summary>
    public double SolverGoal { get; init; } = 1;

    public override Solver<Real64> Factor(Summand<Real64>[] summands, ProgressMonitor monitor)
    {
        SparseRows matrix = Assembled(summands, sorts: false);
        int[] pins = Array.ConvertAll(Layout.Floating, PinSlot);
        SlottedSolver.Pin(matrix, pins);
        int[] sites =
        [
            .. spaces.SelectMany(space => Enumerable.Range(0, Problem.Nodes.Count).Concat(space.ExtraSites)),
        ];
        int[] fields =
        [
            .. spaces.SelectMany((_, field) => Enumerable.Repeat(field, offsets[field + 1] - offsets[field])),
        ];
        var placing = new Placing(Problem.Nodes.Points, sites, fields) { Halo = halo };
        LinearSolver? solver = ChosenSolver();
        bool solvesOften = Problem.Question != Question.Steady;
        double goal = solver is null && !solvesOften ? SolverGoal : 1;
        return new SlottedSolver(
            new SparseSolver(matrix, placing, solver, solvesOften, monitor, goal),
            Layout,
            slots,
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

    public override double[] Values(ReadOnlySpan<Real64> x, int field)
    {
        double[] values = spaces[field].Values(Own(x, field));
        return Problem.Nodes.Halo is { } others ? Array.ConvertAll(others.Places, node => values[node]) : values;
    }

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

    /// <summary>Returns the slot at which a floating field is held, or -1 if another rank has it.</summary>
    private int PinSlot(int field)
    {
        int node = Layout.Pin;
        return node >= 0 ? offsets[field] + node : -1;
    }

    /// <summary>Returns the user's solver, that of the ranks, or null to choose one from the matrix.</summary>
    private LinearSolver? ChosenSolver()
    {
        if (halo is null || options.Solver?.Engine is not null)
        {
            return options.Solver;
        }

        if (options.Solver is not null)
        {
            throw new InputException(
                $"The nodes are spread over ranks, which {options.Solver} cannot follow. "
                    + "Leave the solver out, or use Petsc.Solver."
            );
        }

        return halo.Communicator.Solver;
    }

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

        [MethodImpl(Jit.Hot)]
        void FillRow(int slot, RowBuilder row)
        {
            (int list, int i) = sources[slot];
            if (list < 0)
            {
                return;
            }

            // The diagonal is always stored, even where it is zero.
            row.Add(slot, 0);
            foreach ((SparseOperator part, double[]? coefficients, double weight) in lists[list])
            {
                row.Add(part.Matrix, i, weight * (coefficients?[i] ?? 1), part.Offset);
            }
        }

        foreach (RowBlock block in Layout.Blocks)
        {
            IEnumerable<Summand<Real64>> own = summands.Where(summand => summand.Block.Rows.Equals(block.Rows));
            Add(
                own.Select(summand => ((SparseOperator)summand.Matrix, summand.Coefficients, summand.Weight)),
                slots.AsSpan(block.Rows),
                0
            );
        }

        foreach ((SparseSpace space, int offset) in spaces.Zip(offsets))
        {
            if (space.Constraints is { } constraints)
            {
                Add([(new(constraints.Rows, offset), null, 1)], constraints.Slots, offset);
            }
        }

        return SparseRows.Build(Unknowns, Unknowns, FillRow, sorts, options.Cancellation);
    }
}
