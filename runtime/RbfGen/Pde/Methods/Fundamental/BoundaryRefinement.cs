using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This class fits fundamental solutions to ever finer samples of a plane boundary. Data with a singularity near the
/// boundary needs sources that are nearer still, and those swing between the rows unless the rows are several times
/// closer than the sources are deep. So both follow one local length, which is halved where the error is largest.
/// </summary>
/// <param name="problem">The problem, whose nodes have a domain.</param>
/// <param name="trial">The trial functions, for some sources.</param>
/// <param name="choices">The user's options.</param>
/// <param name="cancellation">Ends the work early.</param>
internal sealed class BoundaryRefinement(
    PosedProblem problem,
    Func<PointSet, FundamentalTrial> trial,
    FundamentalOptions choices,
    CancellationToken cancellation
)
{
    /// <summary>
    /// A <see cref="Boundary"/> has at least 16 points to a length. This puts the first sources 6 of those away.
    /// </summary>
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
    private const int MostRounds = 12,
        MostRoundsWithoutGain = 5;

    /// <summary>
    /// An error that is so small a share of the data, is marked at so many of the points, and does not fall, is the
    /// data's own rounding.
    /// </summary>
    private const double Small = 1e-3,
        Widespread = 0.25;

    private readonly NodeSet nodes = problem.Nodes;
    private readonly List<(double[] Place, double Length)> marks = [];

    /// <summary>
    /// Returns a field that meets the conditions better than the first does, with its condition number; or null if none
    /// is found or needed.
    /// </summary>
    public (FundamentalField Field, double Condition)? Improve(FundamentalField first)
    {
        Sample[] check = Samples(fineness: 2);
        double scale = Errors(null, check).Concat(Errors(first.Particular(), check)).Max(error => error.Size);
        double goal = PeakToMean * choices.Tolerance * scale;
        (FundamentalField Field, double Condition)? best = null;
        double least = Errors(first, check).Max(error => error.Size);
        int roundsWithoutGain = 0;
        for (int round = 0; least > goal && round < MostRounds && roundsWithoutGain < MostRoundsWithoutGain; round++)
        {
            Sample[] rows = Samples(fineness: 1);
            if (rows.Sum(sample => sample.Data.Length) > MostRows)
            {
                break;
            }

            // A finer check may find more error in the best field so far.
            check = round == 0 ? check : Samples(fineness: 2);
            least = Errors(best?.Field ?? first, check).Max(error => error.Size);
            (FundamentalField field, double condition) = Fit(rows, first);
            (double[] Place, double Size)[] errors = [.. Errors(field, check)];
            double largest = errors.Max(error => error.Size);
            roundsWithoutGain = largest < least / 2 ? 0 : roundsWithoutGain + 1;
            if (largest < least)
            {
                best = (field, condition);
                least = largest;
            }

            (double[], double)[] halved =
            [
                .. errors
                    .Where(error => error.Size > Marked * largest)
                    .Select(error => (error.Place, Length(error.Place) / 2)),
            ];
            bool isNoise =
                roundsWithoutGain > 0 && halved.Length > Widespread * errors.Length && largest < Small * scale;
            if (isNoise)
            {
                break;
            }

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

    /// <summary>Returns each condition at a sample of its part.</summary>
    private Sample[] Samples(int fineness)
    {
        var spacing = Spacing.Of(point => Length(point.ToArray()) / fineness);
        var rule = BoundaryRule.Of(new Boundary(nodes.Domain!, spacing, cancellation).Quadrature, nodes);
        BoundaryPart? PartAt(int i) => problem.PartNamed(nodes.Relabel(rule.Names[rule.Labels[i]], rule.Points[i]));
        List<Sample> samples = [];
        foreach (IGrouping<BoundaryPart?, int> group in Enumerable.Range(0, rule.Points.Count).GroupBy(PartAt))
        {
            if (group.Key is { Nodes.Length: > 0 } part)
            {
                PointSet points = rule.Points.Subset(group);
                samples.AddRange(
                    part.Conditions.Select(condition => new Sample(
                        new(condition with { Data = null }, points),
                        condition.Tabulate(points.At(new(0)))
                    ))
                );
            }
        }

        return [.. samples];
    }

    /// <summary>Returns the first field's particular solution, plus the fit of what that leaves of the data.</summary>
    private (FundamentalField Field, double Condition) Fit(Sample[] rows, FundamentalField first)
    {
        PointSet[] samples = [.. rows.Select(sample => sample.Block.Points).Distinct()];
        PointSet boundary = PointSet
            .Join(samples)
            .WithNormals(PointSet.Join(samples.Select(sample => sample.Site!.Normals!)));
        PointSet sources = SourceLayers.ForSample(boundary, place => Depth * Length(place), nodes);
        using var space = new FundamentalCollocation(
            new(problem, rows.Select(sample => sample.Block)),
            trial(sources),
            choices,
            hasMaximumPrinciple: false,
            cancellation
        );
        using Solver<Real64> solver = space.Factor(
            new DiscreteSystem<Real64>(space).Jacobian([], (_, _) => 1),
            new(null, cancellation)
        );
        Real64[] weights = solver.Solve(
            Numbers.FromDoubles<Real64>([.. rows.SelectMany(sample => Residuals(first.Particular(), sample))])
        );
        var field = (FundamentalField)space.Field(weights.AsSpan(0, space.Unknowns), 0);
        return (field.WithParticularOf(first), solver.EstimateCondition());
    }

    /// <summary>Returns the residual of each row, in the units of the field.</summary>
    private IEnumerable<(double[] Place, double Size)> Errors(Model? field, Sample[] rows) =>
        rows.SelectMany(sample =>
            Residuals(field, sample)
                .Zip(FundamentalCollocation.RowScales(sample.Block, nodes), (residual, scale) =>
                    Math.Abs(residual * scale)
                )
                .Select((size, i) => (sample.Block.Points[i].ToArray(), size))
        );

    /// <summary>Returns the data less what a field gives.</summary>
    private double[] Residuals(Model? field, Sample sample)
    {
        RowBlock block = sample.Block;
        double[] residuals = [.. sample.Data];
        if (field is not null)
        {
            var rows = new Functionals(block.Points.At(new(0)), block.Statement.Op.Part(new(problem.Fields[0])));
            TensorPrimitives.Subtract(residuals, field.Evaluate(rows, new(null, cancellation)), residuals);
        }

        return residuals;
    }

    /// <summary>These are the rows of one condition, with its data, which may be costly to compute.</summary>
    private sealed record Sample(RowBlock Block, double[] Data);
}
