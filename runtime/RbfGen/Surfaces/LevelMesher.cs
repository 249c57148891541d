namespace RbfGen;

/// <summary>This class meshes the zero set of a function that is evaluated in batches, within a box.</summary>
/// <param name="function">Gives the value at each of many points. It is negative inside.</param>
/// <param name="lower">The box's lowest corner.</param>
/// <param name="upper">Its highest.</param>
/// <param name="spacing">The size of a cell, and about that of a triangle.</param>
internal sealed class LevelMesher(Func<PointSet, double[]> function, double[] lower, double[] upper, double spacing)
{
    /// <summary>Following the surface is about this share of the work.</summary>
    private const double TracingShare = 0.5;

    /// <summary>
    /// In spacings: the step of the differences, which is far above the noise of fast sums; the longest step of
    /// Newton's method; and one so short that another would change nothing visible.
    /// </summary>
    private const double Probe = 0.01,
        LongestStep = 0.3,
        SettledStep = 0.01;

    private const int MostSteps = 6;

    /// <summary>Returns the mesh, and the sheet of each triangle.</summary>
    public (TriangleMesh Mesh, Sheets[] Labels) Run(PointSet seeds, ProgressMonitor monitor)
    {
        var marching = new MarchingTetrahedra(new(function, lower, upper, spacing));
        (TriangleMesh rough, Sheets[] labels) = marching.Run(seeds, monitor.Part(0, TracingShare));
        var mesh = new EditableMesh(rough, labels);
        var remesher = new Remesher(mesh, _ => spacing, monitor.Cancellation);

        // Values cost far more than edits, so the vertices go back to the surface only twice.
        const int Rounds = 2;
        for (int round = 0; round < Rounds; round++)
        {
            remesher.Resize();
            remesher.Resize();
            Project(mesh);
            monitor.Part(TracingShare, 1).Report((round + 1.0) / Rounds);
        }

        remesher.FlipEdges();
        return mesh.Finished();
    }

    private static bool IsOnFace(Sheets sheets, int face) => ((int)sheets >> face & 1) == 1;

    /// <summary>Moves the vertices onto the faces of the box that they belong to, and then onto the zero set.</summary>
    private void Project(EditableMesh mesh)
    {
        List<(int Vertex, Vec Direction)> moving = [];
        foreach (int vertex in mesh.Vertices)
        {
            Vec direction = mesh.NormalAt(vertex, Sheets.Surface);
            for (int face = 0; face < 6; face++)
            {
                if (IsOnFace(mesh.SheetsAt[vertex], face))
                {
                    int axis = face / 2;
                    mesh.Places[vertex] = mesh.Places[vertex].With(axis, (face % 2 == 0 ? lower : upper)[axis]);
                    direction = direction.With(axis, 0);
                }
            }

            if (direction != default)
            {
                moving.Add((vertex, direction.Unit * spacing));
            }
        }

        for (int step = 0; step < MostSteps && moving.Count > 0; step++)
        {
            moving = NewtonStep(mesh.Places, moving);
        }
    }

    /// <summary>Moves each vertex along its direction, and returns those that have not settled.</summary>
    private List<(int Vertex, Vec Direction)> NewtonStep(List<Vec> places, List<(int Vertex, Vec Direction)> moving)
    {
        Vec[] probes =
        [
            .. moving.Select(own => places[own.Vertex]),
            .. moving.Select(own => InBox(places[own.Vertex] + own.Direction * Probe)),
        ];
        double[] values = function(Vec.Points(probes, 3));
        List<(int, Vec)> unsettled = [];
        foreach ((int i, (int vertex, Vec direction)) in moving.Index())
        {
            // Where the function does not rise outwards, it varies within a cell, and the vertex stays.
            double slope = (values[moving.Count + i] - values[i]) / Probe;
            double step = slope > 0 ? Math.Clamp(-values[i] / slope, -LongestStep, LongestStep) : 0;
            places[vertex] = InBox(places[vertex] + direction * step);
            if (Math.Abs(step) > SettledStep)
            {
                unsettled.Add((vertex, direction));
            }
        }

        return unsettled;
    }

    private Vec InBox(Vec x) => Vec.Max(Vec.Of(lower), Vec.Min(x, Vec.Of(upper)));
}
