namespace RbfGen;

/// <summary>
/// The method of fundamental solutions fits the conditions with functions that solve the equation exactly.
/// </summary>
internal sealed class FundamentalMethod(FundamentalOptions choices) : DiscreteMethod
{
    internal override Capabilities Capabilities =>
        new(Features.Flat | Features.Matrix)
        {
            Orders = [2, 4],
            Dimensions = [2, 3],
            Equations = "Laplace's, the Helmholtz and the biharmonic equations, with constant coefficients",
        };

    public override string ToString() =>
        "fundamental solutions by "
        + $"{(choices.Greedy ? "greedy " : "")}{(choices.Minimax ? "minimax" : "least squares")}";

    public override Discretisation<Real64> Discretise(PosedProblem problem, SolveOptions options)
    {
        NodeSet nodes = problem.Nodes;
        KnownEquation known = KnownEquation.Of(problem)!;
        FundamentalTrial trial = Trial(known, nodes, Outside(nodes, choices.Sources ?? SourceLayers.ForNodes(nodes)));
        List<RowBlock> blocks = [];
        double[] source = problem.SourceAtNodes();
        if (Vectors.Largest(source) > 0)
        {
            IKernel particular = Particular(
                known.Kind,
                nodes.Dimension,
                Shape(nodes, source, options.Cancellation),
                known.WaveNumber
            );
            trial = trial with { Particular = (KernelCode.Of(particular), nodes.Points) };
            blocks.Add(new(problem.Equations[0], null, [.. Enumerable.Range(0, nodes.Count)], nodes.Points, 0, 0));
        }

        foreach (BoundaryPart part in problem.Parts.Where(part => part.Nodes.Length > 0))
        {
            blocks.AddRange(
                part.Conditions.Select(condition => new RowBlock(condition, part, part.Nodes, part.Points, 0, 0))
            );
        }

        // The greedy choice works on a copy of the matrix, and QR on another.
        Memory.Require(
            3.0 * sizeof(double) * blocks.Sum(block => block.Count) * trial.Count,
            $"The method of fundamental solutions on {nodes.Count} nodes",
            "Use fewer nodes or sources."
        );
        return new FundamentalCollocation(
            new(problem, blocks),
            trial,
            choices,
            HasMaximumPrinciple(known),
            options.Cancellation
        );
    }

    internal override string? Objection(PosedProblem problem)
    {
        if (KnownEquation.Of(problem) is null)
        {
            return KnownEquation.Unknown;
        }

        bool hasInnerNodes = problem.Nodes.Count > problem.Nodes.BoundaryCount;
        return hasInnerNodes || Vectors.Largest(problem.SourceAtNodes()) == 0
            ? null
            : "needs nodes inside the domain for the source term";
    }

    /// <summary>
    /// Fits the conditions at the nodes. In the plane it then goes on with finer samples of the boundary, if those show
    /// an error.
    /// </summary>
    internal override Solution Solve(PosedProblem problem, SolveOptions options)
    {
        Solution first = base.Solve(problem, options);
        if (
            choices is not { Sources: null, Greedy: true, Minimax: false }
            || problem.Nodes is not { Dimension: 2, Domain: not null }
        )
        {
            return first;
        }

        KnownEquation known = KnownEquation.Of(problem)!;
        var refinement = new BoundaryRefinement(
            problem,
            sources => Trial(known, problem.Nodes, sources),
            choices,
            options.Cancellation
        );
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
            return inspection.Complete(report, Real64.Bits) with
            {
                ConditionEstimate = condition,
            };
        });
    }

    private static bool HasMaximumPrinciple(KnownEquation known) =>
        known.Kind is Equation.Poisson or Equation.ModifiedHelmholtz;

    /// <summary>Returns the functions that solve the equation without its source term.</summary>
    private FundamentalTrial Trial(KnownEquation known, NodeSet nodes, PointSet sources)
    {
        IKernel[] kernels =
            known.Kind == Equation.Biharmonic
                ? [known.Fundamental, new LaplaceFundamental(nodes.Dimension)]
                : [known.Fundamental];
        int degree = known.WaveNumber > 0 ? -1 : choices.HarmonicDegree ?? (nodes.Dimension == 2 ? 12 : 8);
        return new(
            null,
            Array.ConvertAll(kernels, kernel => (KernelCode.Of(kernel), sources)),
            HarmonicBasis.Round(nodes.Points, choices.Centre, degree)
        );
    }

    private static IKernel Particular(Equation equation, int dimension, double epsilon, double k) =>
        (equation, dimension) switch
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

    /// <summary>Returns the multiquadric that fits the source best, by leave-one-out.</summary>
    private static double Shape(NodeSet nodes, double[] source, CancellationToken cancellation) =>
        FitPlanner
            .Plan(
                nodes.Points,
                source,
                1,
                new Multiquadric(1),
                -1,
                0,
                null,
                new()
                {
                    AutoEpsilon = true,
                    Method = FitMethod.Dense,
                    Cancellation = cancellation,
                }
            )
            .Problem.Kernel.Values[0];

    private static PointSet Outside(NodeSet nodes, PointSet sources)
    {
        sources.RequireDimension(nodes.Dimension, "sources", "nodes");
        if (
            sources.Index().FirstOrDefault(source => nodes.Domain?.Contains(source.Item) == true, (-1, default)) is
            (>= 0 and var index, var point)
        )
        {
            throw new InputException($"Source {index}, {point}, is not outside the domain. Move it out.");
        }

        return sources;
    }
}
