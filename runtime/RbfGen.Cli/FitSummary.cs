using MathNet.Numerics.LinearAlgebra;

namespace RbfGen.Cli;

/// <summary>This class tells the user what was fitted, how well, and what is doubtful.</summary>
/// <param name="fit">The fit.</param>
/// <param name="names">The names of its coordinates and values.</param>
/// <param name="settings">The flags.</param>
/// <param name="notes">Receives the report.</param>
/// <param name="messages">Receives warnings.</param>
internal sealed class FitSummary(
    Interpolant fit,
    string[] names,
    InterpolateSettings settings,
    TextWriter notes,
    TextWriter messages
)
{
    private const int MostNames = 8;

    /// <param name="queries">Where it was evaluated, if anywhere.</param>
    /// <param name="results">Its columns there, values first.</param>
    /// <param name="validated">The errors of cross-validation, if those were asked for.</param>
    public void Write(Queries? queries, List<(string Name, double[] Values)> results, Matrix<double>? validated)
    {
        messages.Warn(queries?.Warnings ?? []);
        messages.Warn(fit.Report.Warnings);
        messages.Warn(
            results.Take(fit.ValueCount).Select((result, column) => FarOutside(column, result.Name, result.Values))
        );
        messages.Warn(
            settings.Validation is { LeavesOneOut: true }
                ? NearNeighbours.FlatteredCrossValidation(fit.Plan.Problem)
                : null
        );
        foreach (ColumnGroup group in fit.Groups)
        {
            FitPlan plan = group.Fit.Plan;
            notes.WriteLine(
                $"{Subject(group)}: {plan.Problem.Kernel}, degree {fit.Degree}, smoothing {plan.Smoothing:G4}"
            );
        }

        notes.WriteLine(fit.Report with { Warnings = [] });
        for (int column = 0; column < validated?.ColumnCount; column++)
        {
            notes.WriteLine(
                $"{settings.Validation!.Name} error of {Table.Excerpt(names[fit.Dimension + column])}: "
                    + $"{Sizes(validated.Column(column))}"
            );
        }

        if (queries?.Known is { Length: > 0 } truth)
        {
            IEnumerable<double> errors = truth.Zip(queries.AtPoints(results[0].Values), (expected, actual) =>
                expected - actual
            );
            notes.WriteLine(
                $"error at {queries.Places.Count} {(settings.IsSample ? "withheld" : "query")} points: {Sizes(errors)}"
            );
        }
    }

    private static string Sizes(IEnumerable<double> errors)
    {
        double[] known = [.. errors.Where(double.IsFinite)];
        return known.Length == 0 ? "unknown" : $"rms {Vectors.Rms(known):G4}, largest {Vectors.Largest(known):G4}";
    }

    private static string Listed(string[] all) =>
        string.Join(", ", all.Take(MostNames).Select(Table.Excerpt)) + (all.Length > MostNames ? ", ..." : "");

    private string Subject(ColumnGroup group)
    {
        string values = Listed(Array.ConvertAll(group.Columns, column => names[fit.Dimension + column]));
        string space = settings.Sphere ? "the sphere" : Listed(names[..fit.Dimension]);
        return settings.IsSample ? "sample (Franke's function)" : $"{values} over {space}";
    }

    /// <summary>Returns a warning if a column's values leave the range of its data by more than that range.</summary>
    private string? FarOutside(int column, string name, double[] values)
    {
        ColumnGroup group = fit.Groups.First(group => group.Columns.Contains(column));
        FitProblem problem = group.Fit.Plan.Problem;
        int place = Array.IndexOf(group.Columns, column);
        if (values.Length == 0 || problem.Derivatives.Length > 0)
        {
            return null;
        }

        var data = new ArraySegment<double>(problem.Values, place * problem.Rows, problem.Rows);
        double low = data.Min();
        double high = data.Max();
        double range = problem.Range(place);
        int count = values.Count(value => value < low - range || value > high + range);
        if (count == 0)
        {
            return null;
        }

        return $"{count} of the results are far outside the data's range: {Table.Excerpt(name)} runs from "
            + $"{values.Min():G4} to {values.Max():G4}, "
            + $"and its data from {low:G4} to {high:G4}. "
            + "Evaluate nearer the data, or use --smoothing auto or --kernel linear.";
    }
}
