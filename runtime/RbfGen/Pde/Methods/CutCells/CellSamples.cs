namespace RbfGen;

/// <summary>These are the points at which a term of the weak form is taken, each with its cell.</summary>
internal sealed class CellSamples
{
    /// <param name="runs">Rules, each in one cell or, on a wall, between that cell and another.</param>
    /// <param name="mesh">The cells.</param>
    public CellSamples(IEnumerable<Run> runs, CutCells mesh)
    {
        Runs = [.. runs.Where(run => run.Rule.Count > 0)];
        var starts = new int[Runs.Length + 1];
        for (int run = 0; run < Runs.Length; run++)
        {
            starts[run + 1] = starts[run] + Runs[run].Rule.Count;
        }

        int count = starts[^1];
        Rule = new(new Vec[count], new double[count], starts);
        Cells = new int[count];
        var normals = new Vec[count];
        for (int run = 0, i = 0; run < Runs.Length; run++)
        {
            foreach (RulePoint point in Runs[run].Rule)
            {
                Rule.Places[i] = point.X;
                Rule.Weights[i] = point.Weight;
                normals[i] = point.Normal;
                Cells[i++] = Runs[run].Cell;
            }
        }

        Points = Vec.Points(Rule.Places, mesh.Dimension)
            .WithMaterials(Array.ConvertAll(Cells, cell => mesh.Cells[cell].Material));
        if (count > 0 && normals[0] != default)
        {
            Points = Points.WithNormals(Vec.Points(normals, mesh.Dimension));
        }
    }

    public Run[] Runs { get; }

    public CellRule Rule { get; }

    public int[] Cells { get; }

    /// <summary>Gets the points as a problem's functions see them: with their materials, and any normals.</summary>
    public PointSet Points { get; }

    /// <summary>Gets the cell on the other side of each point, if they lie on walls.</summary>
    public int[] Opposite => field ??= ByPoint(run => run.Opposite);

    /// <summary>Returns a value of each run at each of its points.</summary>
    public T[] ByPoint<T>(Func<Run, T> value) =>
        [.. Runs.SelectMany(run => Enumerable.Repeat(value(run), run.Rule.Count))];

    /// <summary>Returns an operator of first order at these points as parts of the shape functions.</summary>
    public CellTerm[] TermsOf(Reading reading, Functionals rows)
    {
        IEnumerable<CellTerm> Of(OpTerm term)
        {
            ShapePart part = (term.Derivative.Order, reading) switch
            {
                (0, _) or (_, Reading.Jump) => ShapePart.Value,
                (_, Reading.Misfit) => ShapePart.Misfit,
                _ => ShapePart.Slope(term.Derivative.Orders.Length - 1),
            };
            CellTerm own = term.Variable is null
                ? new(Cells, part, term.Constant)
                : new(Cells, part, 1, rows.Coefficients(term));
            bool isJump = reading == Reading.Jump && term.Derivative.Order > 0;
            return isJump ? [own, own with { Cells = Opposite, Constant = -own.Constant }] : [own];
        }

        return [.. rows.Op.Terms.SelectMany(Of)];
    }

    /// <summary>This is a rule in one cell.</summary>
    /// <param name="Cell">The cell.</param>
    /// <param name="Rule">The rule.</param>
    /// <param name="Opposite">On a wall, the other cell.</param>
    /// <param name="Names">On the boundary, the names there.</param>
    public sealed record Run(int Cell, IReadOnlyList<RulePoint> Rule, int Opposite = -1, string[]? Names = null);
}
