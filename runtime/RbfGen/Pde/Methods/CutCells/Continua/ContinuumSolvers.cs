namespace RbfGen;

/// <summary>This class makes the solvers of a system that holds a solid or a fluid.</summary>
/// <param name="equations">The system.</param>
/// <param name="terms">Its cells and rules.</param>
/// <param name="question">What is asked. Only a steady body can be free, since otherwise its mass holds it.</param>
/// <param name="isSealed">Whether nothing can cross its boundary.</param>
internal sealed class ContinuumSolvers(CellEquations equations, CellTerms terms, Question question, bool isSealed)
{
    /// <summary>A solid is thin if its walls are on average fewer spacings thick than this.</summary>
    private const double ThinWall = 1.5;

    private readonly Continuum body = equations.Body!;
    private readonly CutCells mesh = terms.Shapes.Mesh;
    private readonly Centres centres = terms.Shapes.Centres;

    /// <summary>Those of the last matrix.</summary>
    private FreeMotions? free;

    /// <summary>
    /// Gets what a sparse solver can use. A solid that is coupled to other fields is left to the general ones.
    /// </summary>
    public Mechanics? Mechanics
    {
        get
        {
            if (body.IsSolid && equations.Scalars.Length > 0)
            {
                return null;
            }

            int NumberOf(string name) => Array.IndexOf(equations.Fields, name);
            int[] displacements = body.IsSolid ? Array.ConvertAll(body.Components, NumberOf) : [];
            return new(displacements, body.Pressure is null ? null : NumberOf(body.Pressure))
            {
                IsThin = displacements.Length == 3 && mesh.MeanThickness < ThinWall,
            };
        }
    }

    /// <summary>
    /// Gets the usual size of the pressure at each centre, for a unit of displacement or of velocity.
    /// </summary>
    private double[] PressureScales =>
        field ??= [
            .. centres.Cells.Select(cell =>
                body.PressureScale(Interfaces.PointIn(mesh, cell)) / mesh.Cells[cell].Spacing
            ),
        ];

    /// <summary>Returns the solver of a matrix, which it changes before it calls for the factors.</summary>
    public Solver<Real64> Of(SparseRows matrix, Func<SparseSolver> factor)
    {
        free = new(body, equations.Fields, centres, terms.Integrals(_ => 1, field: 0, fields: 1));
        if (question == Question.Steady)
        {
            free.AddRigid(matrix, mesh);
        }

        if (isSealed && body.IsIncompressible)
        {
            free.AddPressureLevel();
        }

        IEnumerable<double> ScalesOf(string name) =>
            name == body.Pressure ? PressureScales : Enumerable.Repeat(1.0, centres.Count);
        return new ContinuumSolver(matrix, [.. equations.Fields.SelectMany(ScalesOf)], free, factor);
    }

    /// <inheritdoc cref="FreeMotions.RequireBalance"/>
    public string[] RequireBalance(double[] data) => [.. free!.RequireBalance(data, PressureScales)];
}
