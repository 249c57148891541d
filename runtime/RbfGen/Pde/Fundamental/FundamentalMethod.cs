namespace RbfGen;

/// <summary>The choices of <see cref="Method.FundamentalSolutions"/>.</summary>
public sealed record FundamentalOptions
{
    /// <summary>The sources on offer, which must lie outside. By default, layers that are ever sparser and farther from the boundary, and nearer where the data needs that.</summary>
    public PointSet? Sources { get; init; }

    /// <summary>The degree of the harmonic polynomials on offer, or -1 for none; by default 12 in 2-D and 8 in 3-D. Helmholtz equations have none.</summary>
    public int? HarmonicDegree { get; init; }

    /// <summary>The point that the polynomials are about; by default the middle of the nodes' bounding box.</summary>
    public double[]? Centre { get; init; }

    /// <summary>Takes only the functions that the data needs. Otherwise pivoted QR takes all that are independent.</summary>
    public bool Greedy { get; init; } = true;

    /// <summary>Makes the largest error at the nodes least, and not the sum of their squares.</summary>
    public bool Minimax { get; init; }

    /// <summary>The greedy choice stops at this share of the data.</summary>
    public double Tolerance { get; init; } = 1e-10;
}

public abstract partial class Method
{
    /// <summary>
    /// Functions that solve the equation exactly, fitted to the conditions at the boundary nodes (Schaback, 2008). It serves the Laplace,
    /// Helmholtz, modified Helmholtz and biharmonic equations in 2-D and 3-D. Inner nodes are used only to expand a source term.
    /// </summary>
    public static Method FundamentalSolutions(FundamentalOptions? options = null) => (options ??= new()) is { Tolerance: >= 0 and < 1, HarmonicDegree: null or (>= -1 and <= HarmonicBasis.HighestDegree) }
        ? new FundamentalMethod(options)
        : throw new InputException($"Give a Tolerance from 0 to 1, and a HarmonicDegree from -1 to {HarmonicBasis.HighestDegree}.", nameof(options));
}

/// <summary>Recognises the equation, and offers the trial functions.</summary>
internal sealed class FundamentalMethod(FundamentalOptions choices) : Method
{
    public override string ToString() => $"fundamental solutions by {(choices.Greedy ? "greedy " : "")}{(choices.Minimax ? "minimax" : "least squares")}";

    internal override Discretisation<T> Discretise<T>(PosedProblem problem, SolveOptions options)
    {
        (NodeSet nodes, int d) = (problem.Nodes, problem.Nodes.Dimension);
        RequireNotPeriodic(nodes);
        RequireFlat(nodes);
        KnownEquation known = KnownEquation.Of(problem) ?? throw new InputException(
            "The method of fundamental solutions needs one steady, linear equation with constant coefficients in 2-D or 3-D, and its conditions on every part: "
            + "Laplace's, a Helmholtz equation, or the biharmonic one. Use Method.RbfFd or Kansa.");
        RequireLevel(problem);
        (Equation equation, double k, PointSet sources) = (known.Kind, known.WaveNumber, Outside(nodes, choices.Sources ?? SourceLayers.ForNodes(nodes)));
        double[] source = problem.Equations[0].Tabulate(nodes.Points.At(new(0)));
        bool isLoaded = Vectors.Largest(source) > 0 && (nodes.Count > nodes.BoundaryCount ? true : throw new InputException("The source term needs nodes inside the domain. Fill it with nodes."));
        RowBlock[] blocks = [
            .. isLoaded ? [new RowBlock(problem.Equations[0], null, [.. Enumerable.Range(0, nodes.Count)], nodes.Points, 0, 0)] : Array.Empty<RowBlock>(),
            .. problem.Parts.Where(part => part.Nodes.Length > 0).SelectMany(part => part.Conditions.Select(condition => new RowBlock(condition, part, part.Nodes, part.Points, 0, 0)))];
        FundamentalTrial trial = Trial(known, nodes, sources) with
        {
            Particular = isLoaded ? (KernelCode.Of(Particular(equation, d, Shape(nodes, source, options.Cancellation), k)), nodes.Points) : null,
        };
        Memory.Require(24.0 * blocks.Sum(block => block.Count) * trial.Count, $"The method of fundamental solutions on {nodes.Count} nodes", "Use fewer nodes or sources.");
        return (Discretisation<T>)(object)new FundamentalCollocation(new(problem, blocks), trial, choices, HasMaximumPrinciple(known), options.Cancellation);
    }

    /// <summary>Fits the conditions at the nodes. In the plane it then goes on with finer samples of the boundary, if those show an error.</summary>
    internal override Solution Solve(PosedProblem problem, SolveOptions options)
    {
        Solution first = base.Solve(problem, options);
        if (choices is not { Sources: null, Greedy: true, Minimax: false } || problem.Nodes is not { Dimension: 2, Domain: not null })
        {
            return first;
        }

        KnownEquation known = KnownEquation.Of(problem)!;
        var refinement = new BoundaryRefinement(problem, sources => Trial(known, problem.Nodes, sources), choices, options.Cancellation);
        if (refinement.Improve((FundamentalField)first.Model) is not var (field, condition))
        {
            return first;
        }

        return new(problem.Nodes, problem.Fields, [field], [0], 0, solution =>
        {
            var inspection = new Inspection(problem, solution);
            SolveReport report = first.Report with
            {
                Unknowns = field.Count,
                ConditionEstimate = 1,
                Residual = inspection.AtNodes(),
                ErrorBound = HasMaximumPrinciple(known) ? inspection.MaximumPrinciple() : null,
                Warnings = [],
            };

            // The error has been measured, so the large condition number that every such fit has earns no warning.
            return inspection.Complete(report, Real64.Bits) with { ConditionEstimate = condition };
        });
    }

    private static bool HasMaximumPrinciple(KnownEquation known) => known.Kind is Equation.Poisson or Equation.ModifiedHelmholtz;

    /// <summary>The functions that solve the equation without its source term.</summary>
    private FundamentalTrial Trial(KnownEquation known, NodeSet nodes, PointSet sources)
    {
        IKernel[] kernels = known.Kind == Equation.Biharmonic ? [known.Fundamental, new LaplaceFundamental(nodes.Dimension)] : [known.Fundamental];
        int degree = known.WaveNumber > 0 ? -1 : choices.HarmonicDegree ?? (nodes.Dimension == 2 ? 12 : 8);
        return new(null, Array.ConvertAll(kernels, kernel => (KernelCode.Of(kernel), sources)), HarmonicBasis.Round(nodes.Points, choices.Centre, degree));
    }

    private static IKernel Particular(Equation equation, int dimension, double epsilon, double k) => (equation, dimension) switch
    {
        (Equation.Poisson, 2) => new MultiquadricPoisson2(epsilon),
        (Equation.Poisson, _) => new MultiquadricPoisson3(epsilon),
        (Equation.Biharmonic, 2) => new MultiquadricBiharmonic2(epsilon),
        (Equation.Biharmonic, _) => new MultiquadricBiharmonic3(epsilon),
        (Equation.Helmholtz, 2) => new MultiquadricHelmholtz2(epsilon, k),
        (Equation.Helmholtz, _) => new MultiquadricHelmholtz3(epsilon, k),
        (_, 2) => new MultiquadricModifiedHelmholtz2(epsilon, k),
        _ => new MultiquadricModifiedHelmholtz3(epsilon, k),
    };

    /// <summary>The multiquadric that fits the source best, by leave-one-out.</summary>
    private static double Shape(NodeSet nodes, double[] source, CancellationToken cancellation) =>
        FitPlanner.Plan(nodes.Points, source, 1, new Multiquadric(1), -1, 0, null, new() { AutoEpsilon = true, Method = FitMethod.Dense, Cancellation = cancellation }).Problem.Kernel.Values[0];

    private static PointSet Outside(NodeSet nodes, PointSet sources)
    {
        sources.RequireDimension(nodes.Dimension, "sources", "nodes");
        return sources.Index().FirstOrDefault(source => nodes.Domain?.Contains(source.Item) == true, (-1, default)) is ( >= 0 and var index, var point)
            ? throw new InputException($"Source {index}, {point}, is not outside the domain. Move it out.")
            : sources;
    }
}
