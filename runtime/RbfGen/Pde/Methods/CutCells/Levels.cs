namespace RbfGen;

/// <summary>This class finds whether anything fixes the level of a solution on cut cells.</summary>
internal static class Levels
{
    /// <summary>
    /// Tells whether any constant can be added to the solution. Where the body has separate parts, each must have its
    /// level fixed.
    /// </summary>
    public static bool Floats(PosedProblem problem, Integrand[] terms, CutCells mesh)
    {
        if (problem.Question != Question.Steady)
        {
            return false;
        }

        List<int> anchors = [.. terms.SelectMany(Anchors).Distinct()];
        var isReached = new bool[mesh.Cells.Length];
        Queue<int> open = new(anchors.DefaultIfEmpty(0));
        while (open.TryDequeue(out int cell))
        {
            if (!isReached[cell])
            {
                isReached[cell] = true;
                mesh.Cells[cell].Walls.ForEach(wall => open.Enqueue(mesh.Walls[wall].Other(cell)));
            }
        }

        int loose = Array.IndexOf(isReached, false);
        if (loose >= 0)
        {
            throw new InputException(
                $"No condition fixes the level of {problem.Fields[0]} in the separate part of the domain that holds "
                    + $"{new Point(mesh.Cells[loose].Rule[0].X.ToArray(mesh.Dimension))}. "
                    + "Give it a Dirichlet or a Robin condition, or solve it alone."
            );
        }

        return anchors.Count == 0;
    }

    /// <summary>
    /// Returns the cells in which a term holds the value itself, and not only a factor on derivatives.
    /// </summary>
    private static IEnumerable<int> Anchors(Integrand term)
    {
        Op op = term.Statement.Op;
        OpTerm[] values = Array.FindAll(op.Terms, linear => linear.Derivative.Order == 0);
        bool IsOfValue(NonlinearTerm function) =>
            function.Arguments.All(argument => argument.Derivatives.Any(derivative => derivative.Order == 0));

        bool holdsEverywhere = op.Nonlinear.Any(IsOfValue);
        return term.Test.Order > 0 || (values.Length == 0 && !holdsEverywhere)
            ? []
            : term.Samples.Cells.Where(
                (_, i) =>
                    term.Samples.Rule.Weights[i] > 0
                    && (holdsEverywhere || values.Any(value => value.At(term.Samples.Points[i]) != 0))
            );
    }
}
