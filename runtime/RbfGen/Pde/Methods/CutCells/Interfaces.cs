namespace RbfGen;

/// <summary>This holds how the cells of two materials are joined.</summary>
internal static class Interfaces
{
    /// <summary>Returns the contact resistance between two cells, or null if their contact is perfect.</summary>
    public static double? Resistance(PosedProblem problem, CutCells mesh, int first, int second)
    {
        string? NameOf(int cell) => problem.Nodes.Domain!.NameOfMaterial(mesh.Cells[cell].Material);

        double? resistance = problem
            .Contacts.LastOrDefault(contact => contact.Joins(NameOf(first), NameOf(second)))
            ?.Resistance;
        return resistance > 0 ? resistance : null;
    }

    /// <summary>Returns a point inside a cell, which knows its material.</summary>
    public static Point PointIn(CutCells mesh, int cell) =>
        Vec.Points([mesh.Cells[cell].Rule[0].X], mesh.Dimension).WithMaterials([mesh.Cells[cell].Material])[0];

    /// <summary>
    /// Returns the first cell's share of the trace on an interface, or null if a resistance parts the two. The better
    /// conductor has the larger share, so that no contrast stiffens it.
    /// </summary>
    public static double? Share(PosedProblem problem, Func<Point, double> conductivity, CutCells mesh, CellWall wall)
    {
        double first = conductivity(PointIn(mesh, wall.First));
        double second = conductivity(PointIn(mesh, wall.Second));
        return Resistance(problem, mesh, wall.First, wall.Second) is null ? first / (first + second) : null;
    }
}
