namespace RbfGen;

/// <summary>This class finds whether anything fixes the level of a solution on cut cells.</summary>
internal static class Levels
{
    /// <summary>
    /// Tells whether any constant can be added to a field. Where the body has separate parts, each must have its
    /// level fixed.
    /// </summary>
    public static bool Floats(PosedProblem problem, string field, Integrand[] terms, CutCells mesh)
    {
        if (problem.Question != Question.Steady)
        {
            return false;
        }

        List<int> anchors = [.. terms.SelectMany(term => Anchors(term, field)).Distinct()];
        int[] pieces = mesh.Pieces;
        HashSet<int> anchored = [.. anchors.DefaultIfEmpty(0).Select(cell => pieces[cell])];
        int loose = Array.FindIndex(pieces, piece => !anchored.Contains(piece));
        if (loose >= 0)
        {
            throw new InputException(
                $"No condition fixes the level of {field} in the separate part of the domain that holds "
                    + $"{new Point(mesh.Cells[loose].Rule[0].X.ToArray(mesh.Dimension))}. "
                    + "Give it a Dirichlet or a Robin condition, or solve it alone."
            );
        }

        return anchors.Count == 0;
    }

    /// <summary>
    /// Returns the cells in which a term holds the value itself, and not only a factor on derivatives.
    /// </summary>
    private static IEnumerable<int> Anchors(Integrand term, string field)
    {
        Op op = term.Statement.Op;
        bool IsValue(Derivative derivative) => derivative.Order == 0 && derivative.Subject.Field == field;

        OpTerm[] values = Array.FindAll(op.Terms, linear => IsValue(linear.Derivative));
        bool IsOfValue(NonlinearTerm function) =>
            function.Arguments.All(argument => argument.Derivatives.Any(derivative => derivative.Order == 0))
            && function.Arguments.Any(argument => argument.Derivatives.Any(IsValue));

        bool holdsEverywhere = op.Nonlinear.Any(IsOfValue);
        return term.Test.Order > 0 || term.Field != field || (values.Length == 0 && !holdsEverywhere)
            ? []
            : term.Samples.Cells.Where(
                (_, i) =>
                    term.Samples.Rule.Weights[i] > 0
                    && (holdsEverywhere || values.Any(value => value.At(term.Samples.Points[i]) != 0))
            );
    }
}
