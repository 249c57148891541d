using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// Fits fundamental solutions to ever finer samples of a plane boundary. Data with a singularity near the boundary needs sources
/// that are nearer still, and those swing between the rows unless the rows are several times closer than the sources are deep.
/// So both follow one local length, which is halved where the error is largest.
/// </summary>
/// <param name="problem">The problem, whose nodes have a domain.</param>
/// <param name="trial">The trial functions, for some sources.</param>
/// <param name="choices">The user's options.</param>
/// <param name="cancellation">Ends the work early.</param>
internal sealed class BoundaryRefinement(PosedProblem problem, Func<PointSet, FundamentalTrial> trial, FundamentalOptions choices, CancellationToken cancellation)
{
    /// <summary>A <see cref="Boundary"/> has at least 16 points to a length. This puts the first sources 6 of those away.</summary>
    private const double Depth = 0.36;

    /// <summary>The first length, as a share of the domain's size.</summary>
    private const double FirstLength = 0.1;

    /// <summary>The length is halved where the error is above this share of the largest.</summary>
    private const double Marked = 0.1;

    /// <summary>How fast the length grows with the distance from such a place.</summary>
    private const double Grading = 1;

    /// <summary>The largest error is about this many times the mean one, at which a greedy fit stops.</summary>
    private const double PeakToMean = 10;

    /// <summary>A round takes about a second at this size.</summary>
    private const int MostRows = 2500;

    /// <summary>A pole shows no gain until it is resolved, and a jump in the data never does.</summary>
    private const int MostRounds = 12, MostRoundsWithoutGain = 5;

    private readonly NodeSet nodes = problem.Nodes;
    private readonly List<(double[] Place, double Length)> marks = [];

    /// <summary>A field that meets the conditions better than the first does, with its condition number; or null if none is found or needed.</summary>
    public (FundamentalField Field, double Condition)? Improve(FundamentalField first)
    {
        RowBlock[] check = Rows(fineness: 2);
        double scale = Errors(null, check).Concat(Errors(first.Particular(), check)).Max(error => error.Size);
        double goal = PeakToMean * choices.Tolerance * scale;
        (FundamentalField Field, double Condition)? best = null;
        double least = Errors(first, check).Max(error => error.Size);
        for (int round = 0, lastGain = 0; least > goal && round < MostRounds && round - lastGain < MostRoundsWithoutGain; round++)
        {
            RowBlock[] rows = Rows(fineness: 1);
            if (rows.Sum(block => block.Count) > MostRows)
            {
                break;
            }

            // A finer check may find more error in the best field so far.
            check = Rows(fineness: 2);
            least = Errors(best?.Field ?? first, check).Max(error => error.Size);
            (FundamentalField field, double condition) = Fit(rows, first);
            (double[] Place, double Size)[] errors = [.. Errors(field, check)];
            double largest = errors.Max(error => error.Size);
            lastGain = largest < least / 2 ? round : lastGain;
            if (largest < least)
            {
                best = (field, condition);
                least = largest;
            }

            (double[], double)[] halved = [.. errors.Where(error => error.Size > Marked * largest).Select(error => (error.Place, Length(error.Place) / 2))];
            marks.AddRange(halved);
        }

        return best;
    }

    private double Length(double[] place)
    {
        double length = FirstLength * nodes.Domain!.Size;
        foreach ((double[] mark, double atMark) in marks)
        {
            length = Math.Min(length, atMark + Grading * TensorPrimitives.Distance<double>(place, mark));
        }

        return length;
    }

    /// <summary>Each condition at a sample of its part.</summary>
    private RowBlock[] Rows(int fineness)
    {
        var spacing = Spacing.Of(point => Length(point.ToArray()) / fineness);
        var rule = BoundaryRule.Of(new Boundary(nodes.Domain!, spacing, cancellation).Quadrature, nodes);
        BoundaryPart? PartAt(int i) => problem.PartNamed(nodes.Relabel(rule.Names[rule.Labels[i]], rule.Points[i]));
        List<RowBlock> blocks = [];
        foreach (IGrouping<BoundaryPart?, int> group in Enumerable.Range(0, rule.Points.Count).GroupBy(PartAt))
        {
            if (group.Key is { Nodes.Length: > 0 } part)
            {
                var sample = new BoundaryPart(part.Name, part.Conditions, [.. group], rule.Points.Subset(group));
                blocks.AddRange(part.Conditions.Select(condition => new RowBlock(condition, sample, sample.Nodes, sample.Points, 0, 0)));
            }
        }

        return [.. blocks];
    }

    /// <summary>The first field's particular solution, plus the fit of what that leaves of the data.</summary>
    private (FundamentalField Field, double Condition) Fit(RowBlock[] rows, FundamentalField first)
    {
        PointSet[] samples = [.. rows.Select(block => block.Points).Distinct()];
        PointSet boundary = PointSet.Join(samples).WithNormals(PointSet.Join(samples.Select(sample => sample.Site!.Normals!)));
        PointSet sources = SourceLayers.ForSample(boundary, place => Depth * Length(place), nodes);
        using var space = new FundamentalCollocation(new(problem, rows), trial(sources), choices, hasMaximumPrinciple: false, cancellation);
        using IOwnedSolver<Real64> solver = space.Factor(new DiscreteSystem<Real64>(space).Jacobian([], (_, _) => 1), new(null, cancellation));
        Real64[] weights = solver.Solve(Numbers.FromDoubles<Real64>([.. rows.SelectMany(block => Residuals(first.Particular(), block))]));
        var field = (FundamentalField)space.Field(weights.AsSpan(0, space.Unknowns), 0);
        return (field.WithParticularOf(first), solver.EstimateCondition());
    }

    /// <summary>The residual of each row, in the units of the field.</summary>
    private IEnumerable<(double[] Place, double Size)> Errors(Model? field, RowBlock[] rows) => rows.SelectMany(block =>
        Residuals(field, block).Zip(FundamentalCollocation.RowScales(block, nodes), (residual, scale) => Math.Abs(residual * scale))
            .Select((size, i) => (block.Points[i].ToArray(), size)));

    /// <summary>The data less what a field gives.</summary>
    private double[] Residuals(Model? field, RowBlock block)
    {
        double[] residuals = block.Tabulate(new(0));
        if (field is not null)
        {
            var rows = new Functionals(block.Points.At(new(0)), block.Statement.Op.Part(new(problem.Fields[0])));
            TensorPrimitives.Subtract(residuals, field.Evaluate(rows, new(null, cancellation)), residuals);
        }

        return residuals;
    }
}
