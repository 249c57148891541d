namespace RbfGen;

/// <summary>
/// This is collocation with kernels that reach every node. Each such method chooses its trial functions, and how their
/// system is closed.
/// </summary>
/// <param name="name">What a report calls it.</param>
/// <param name="settings">The user's choices.</param>
internal abstract class GlobalMethod(string name, GlobalSettings settings) : DiscreteMethod
{
    public override bool IsExtended => settings.Precision == Precision.DoubleDouble;

    internal override Capabilities Capabilities => new(Features.Collocation | Features.Sphere);

    protected GlobalSettings Settings => settings;

    /// <summary>
    /// Tells whether its unknowns are the weights of as many kernels as there are rows, so that fast sums can stand for
    /// its matrix.
    /// </summary>
    protected virtual bool AllowsSums => true;

    public override string ToString() => $"{name} with {settings.Code}";

    public override Discretisation<Real64> Discretise(PosedProblem problem, SolveOptions options)
    {
        Layout layout = LayoutOf(problem);
        return UsesSums(layout, options)
            ? new SummedCollocation(layout, TrialsOf(layout), options)
            : Dense<Real64>(layout, options);
    }

    public override Discretisation<Real128> DiscretiseExtended(PosedProblem problem, SolveOptions options)
    {
        if (options.Sums is not null)
        {
            throw SumsRefused();
        }

        return Dense<Real128>(LayoutOf(problem), options);
    }

    /// <summary>Returns the kernel whose translates are the trial functions.</summary>
    protected virtual KernelCode TrialKernel(int dimension) => settings.Code;

    /// <summary>By default there is a kernel at each node and each ghost.</summary>
    protected virtual PointSet Centres(Layout layout, int field)
    {
        NodeSet nodes = layout.Problem.Nodes;
        return PointSet.Join([nodes.Points, Ghosts.Place(nodes, layout.Ghosts(field), (_, _) => true)]);
    }

    /// <summary>Returns the number of weights, for an estimate of the memory.</summary>
    protected virtual double WeightCount(Layout layout) => layout.Rows;

    /// <summary>
    /// By default each field has unknowns of its own: those of its kernels, and then those of its polynomial.
    /// </summary>
    protected virtual Trial[] FieldTrials(Layout layout, int polynomialTerms)
    {
        var trials = new Trial[layout.Problem.Fields.Length];
        int start = 0;
        for (int field = 0; field < trials.Length; field++)
        {
            PointSet centres = Centres(layout, field);
            int end = start + centres.Count + polynomialTerms;
            trials[field] = new(
                [new(centres, Op.Identity)],
                [start],
                [settings.ScalesOf(centres)],
                start + centres.Count,
                start..end
            );
            start = end;
        }

        return trials;
    }

    protected virtual GlobalCollocation<T> Collocation<T>(
        Layout layout,
        GlobalTrials trials,
        CancellationToken cancellation
    )
        where T : unmanaged, ILanes<T> => new(layout, trials, cancellation);

    private static InputException SumsRefused() =>
        new(
            "Collocation on sums needs a steady problem in up to three dimensions whose level is fixed, "
                + "double precision, and no scales, least squares or pseudospectral method. Leave out Sums."
        );

    private Layout LayoutOf(PosedProblem problem) =>
        new(problem, settings.OnBoundary ? BoundaryEquations.Everywhere : BoundaryEquations.WhereFree);

    private GlobalCollocation<T> Dense<T>(Layout layout, SolveOptions options)
        where T : unmanaged, ILanes<T>
    {
        Memory.Require(
            Unsafe.SizeOf<T>() * WeightCount(layout) * layout.Rows,
            $"A dense system of {layout.Rows} rows",
            "Use fewer nodes, or a local method."
        );
        return Collocation<T>(layout, TrialsOf(layout), options.Cancellation);
    }

    private GlobalTrials TrialsOf(Layout layout)
    {
        PointSet points = layout.Problem.Nodes.Points;
        KernelCode kernel = TrialKernel(points.Dimension);
        int degree = settings.Degree ?? Definiteness.Of(kernel, points.Diameter).Degree;
        var basis = PolynomialBasis.For(points, degree, dropsFlatDirections: false, Frame.Plain.Noise(points));
        return new(kernel, basis, FieldTrials(layout, basis.Count));
    }

    /// <summary>
    /// Sums are used where they are asked for, and where the matrix is too large and the kernel is smooth across the
    /// whole domain.
    /// </summary>
    private bool UsesSums(Layout layout, SolveOptions options)
    {
        NodeSet nodes = layout.Problem.Nodes;
        bool isPossible =
            AllowsSums
            && !settings.HasScales
            && layout.Problem.Question == Question.Steady
            && nodes.Dimension <= 3
            && layout.Floating.Length == 0;
        if (options.Sums is not null)
        {
            if (!isPossible)
            {
                throw SumsRefused();
            }

            return true;
        }

        bool isTooLarge =
            layout.Rows > Fitters.MostForDense || !Memory.Fits(sizeof(double) * WeightCount(layout) * layout.Rows);
        return isPossible
            && isTooLarge
            && nodes.Space.Kind == SpaceKind.Flat
            && SingleBox.OrderFor(TrialKernel(nodes.Dimension), nodes.Points) is not null;
    }
}

/// <summary>Kansa's method collocates with the kernel's plain translates.</summary>
internal sealed class KansaMethod(GlobalSettings settings) : GlobalMethod("Kansa collocation", settings);

/// <summary>The method of particular solutions collocates with the functions whose Laplacian is the kernel.</summary>
internal sealed class ParticularSolutionsMethod(GlobalSettings settings)
    : GlobalMethod("particular solutions", settings)
{
    protected override KernelCode TrialKernel(int dimension) =>
        Settings.Code.Declaration.IsParticularSolution
            ? Settings.Code
            : KernelCode.Of(new ParticularKernel(Settings.Kernel, dimension));
}
