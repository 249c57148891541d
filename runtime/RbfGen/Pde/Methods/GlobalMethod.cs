namespace RbfGen;

/// <summary>The trial functions of one field: kernels in groups, each group at some unknowns, and then a polynomial.</summary>
/// <param name="Groups">The centres, with the operator that acts in each.</param>
/// <param name="Offsets">The first unknown of each group.</param>
/// <param name="Scales">For each group, the shape parameter of each centre, or null.</param>
/// <param name="Polynomial">The first unknown of the polynomial.</param>
/// <param name="Columns">The unknowns that it may use. Two fields have the same range, or none in common.</param>
internal sealed record Trial(Functionals[] Groups, int[] Offsets, double[]?[] Scales, int Polynomial, Range Columns)
{
    /// <summary>The field as a function, from all the unknowns.</summary>
    public Model Field<T>(KernelCode kernel, PolynomialBasis basis, T[] x)
        where T : unmanaged, ILanes<T>
    {
        T[] weights = [.. Groups.Zip(Offsets).SelectMany(each => x[each.Second..(each.Second + each.First.Count)])];
        double[]? scales = Scales[0] is null ? null : [.. Scales.SelectMany(each => each!)];
        return new GlobalField(kernel, Groups, basis.Degree, new Expansion<T>(kernel, Groups, weights, basis, x[Polynomial..(Polynomial + basis.Count)], 1, scales));
    }
}

/// <summary>The settings of the methods whose matrices are dense, and the trial functions that follow from them.</summary>
internal sealed class GlobalMethod : Method
{
    private readonly string name;
    private readonly IKernel kernel;
    private readonly int? degree;

    public GlobalMethod(string name, IKernel kernel, int? degree, Precision precision)
    {
        Require.AtLeast(degree ?? 0, -1, nameof(degree));
        (this.name, this.kernel, this.degree, Precision) = ($"{name} with {KernelCode.Of(kernel)}", kernel, degree, precision);
    }

    public bool OnBoundary { get; init; }

    public bool IsHermite { get; init; }

    /// <summary>Whether the unknowns are the values at the centres.</summary>
    public bool IsCardinal { get; init; }

    /// <summary>Whether the trial functions are the kernel's particular solutions.</summary>
    public bool Integrates { get; init; }

    public Func<PointSet, double[]>? Scales { get; init; }

    /// <summary>For least squares.</summary>
    public Func<NodeSet, PointSet>? Centres { get; init; }

    internal override Precision Precision { get; }

    public override string ToString() => name;

    internal override Discretisation<T> Discretise<T>(PosedProblem problem, SolveOptions options)
    {
        RequireNotPeriodic(problem.Nodes);
        var layout = new Layout(problem, OnBoundary ? BoundaryEquations.Everywhere : BoundaryEquations.WhereFree);
        PointSet points = problem.Nodes.Points;
        PointSet? centres = Centres?.Invoke(problem.Nodes);
        centres?.RequireDimension(points.Dimension, "centres", "nodes");
        KernelCode code = KernelCode.Of(Integrates ? new ParticularKernel(kernel, points.Dimension) : kernel);
        double bytes = (double)Unsafe.SizeOf<T>() * layout.Rows * (centres?.Count * problem.Fields.Length ?? layout.Rows);
        bool canSum = problem.Question == Question.Steady && typeof(T) == typeof(Real64) && points.Dimension <= 3 && layout.Floating.Length == 0 && this is { Centres: null, Scales: null, IsCardinal: false };
        bool sums = options.Sums is null ? canSum && (layout.Rows > FitPlanner.MostForDense || !Memory.Fits(bytes)) && !problem.Nodes.IsSphere && SingleBox.OrderFor(code, points) is not null : canSum ? true : throw new InputException(
            "Collocation on sums needs a steady problem in up to three dimensions whose level is fixed, double precision, and no scales, least squares or pseudospectral method. Leave out Sums.");
        Memory.Require(sums ? 0 : bytes, $"A dense system of {layout.Rows} rows", "Use fewer nodes, or a local method.");
        var basis = PolynomialBasis.For(points, degree ?? Definiteness.Of(code, points.Diameter).Degree, dropsFlatDirections: false, Frame.Plain.Noise(points));
        Trial[] trials = IsHermite ? Hermite(layout, basis.Count) : Plain(layout, centres, basis.Count);
        return sums ? (Discretisation<T>)(object)new SummedCollocation(layout, code, basis, trials, options) : new GlobalCollocation<T>(layout, this, code, basis, trials, options.Cancellation);
    }

    /// <summary>
    /// A statement with time, an eigenvalue or a nonlinear term has no one operator. It takes its linear, steady part on the boundary
    /// and plain kernels inside, which keeps the system of an explicit step symmetric.
    /// </summary>
    private static Op TrialOperator(RowBlock block, string field, string own)
    {
        Op op = block.Statement.Op;
        bool IsSteady(OpTerm term) => term.Derivative.Subject is { Rates: 0, Eigenvalues: 0 };
        return (op.Nonlinear.Length == 0 && op.Terms.All(IsSteady)) || (block.IsCondition && op.Terms.Any(IsSteady) && op.Nonlinear.Length == 0) ? op.Part(new(field))
            : field != own ? 0 * Op.Identity
            : block.Part is null || (block.IsCondition && op.Order == 0) ? Op.Identity
            : block.IsCondition ? Op.Normal.Power(op.Order).AlongAxes(block.Points.Dimension) : Op.Laplacian;
    }

    private Trial[] Hermite(Layout layout, int terms)
    {
        string[] fields = layout.Problem.Fields;
        double[]? scales = ScalesOf(layout.Problem.Nodes.Points);
        return [.. fields.Select((field, f) =>
        {
            (RowBlock Block, Op Op)[] groups = [.. layout.Blocks.Select(block => (block, TrialOperator(block, field, fields[block.Field]))).Where(each => each.Item2.Terms.Length > 0)];
            return new Trial(
                [.. groups.Select(each => new Functionals(each.Block.Points, each.Op).Tabulated())],
                [.. groups.Select(each => each.Block.Start)],
                [.. groups.Select(each => scales is null ? null : Array.ConvertAll(each.Block.Nodes, node => scales[node]))],
                layout.Rows + f * terms,
                ..(layout.Rows + fields.Length * terms));
        })];
    }

    private Trial[] Plain(Layout layout, PointSet? given, int terms)
    {
        (NodeSet nodes, int next) = (layout.Problem.Nodes, 0);
        return [.. layout.Problem.Fields.Select((_, field) =>
        {
            PointSet centres = given ?? PointSet.Join([nodes.Points, Ghosts.Place(nodes, layout.Ghosts(field), (_, _) => true)]);
            return new Trial([new(centres, Op.Identity)], [next], [ScalesOf(centres)], next + centres.Count, next..(next += centres.Count + terms));
        })];
    }

    private double[]? ScalesOf(PointSet centres) => Scales?.Invoke(centres) is not { } scales ? null
        : scales.Length == centres.Count ? [.. scales]
        : throw new InputException($"There are {centres.Count} centres and {scales.Length} scales. Give one for each of the points that the function receives.");
}
