namespace RbfGen.Cli;

/// <summary>This class moves a mesh by handles, or by a displaced boundary.</summary>
internal sealed class MorphCommand(MorphSettings settings, TextWriter output, TextWriter messages)
{
    /// <summary>The handles of all the files, with their moves and where each was given.</summary>
    private readonly List<(Vec Place, Vec Move, string Origin)> handles = [];

    public void Run()
    {
        OutputFiles.RequirePlaces(
            [settings.Mesh, settings.Handles, settings.Boundary?.Before, settings.Boundary?.After],
            [settings.Out]
        );
        var mesh = MeshFile.Read(settings.Mesh);
        mesh.RequireEnding(settings.Out);
        ReadHandles(mesh);
        ReadBoundary();
        PointSet still = FixedVertices(mesh);
        Morph morph = Commands.Naming(settings.Handles ?? settings.Boundary!.Value.Before, () => Fit(still));
        MeshFile moved = Commands.WithBar("moving", bar => mesh.Moved(morph, bar));
        moved.Save(settings.Out);

        messages.Warn(morph.Warnings);
        if (moved.InvertedCells is [var first, ..])
        {
            messages.Warn(
                $"{moved.InvertedCells.Count} cell(s) are inverted, such as number {first + 1}, now at "
                    + $"{moved.MiddleOf(first).ToString(3)}. "
                    + "Use smaller moves, or leave more room between the handles and what is fixed."
            );
        }

        double longest = Enumerable
            .Range(0, mesh.Vertices.Count)
            .Max(i => mesh.Vertices.SquaredDistance(i, moved.Vertices, i));
        output.WriteLine(
            $"{handles.Count} handle(s) and {still.Count} fixed vertices, of which {morph.CentreCount} carry a kernel"
        );
        output.WriteLine(
            $"{mesh.Vertices.Count} vertices moved by up to {Math.Sqrt(longest):G6}; "
                + $"{moved.InvertedCells.Count} of {mesh.CellCount} cells inverted; wrote {settings.Out}"
        );
    }

    /// <summary>
    /// Returns the columns of the coordinates and then of the moves: by their names, or else by their order.
    /// </summary>
    private static ColumnChoice Columns(Table table)
    {
        int[] Named(params string[] prefixes) =>
            [
                .. "xyz"
                    .Select(axis => prefixes.SelectMany(prefix => table.Matches(prefix + axis)).FirstOrDefault(-1))
                    .TakeWhile(column => column >= 0),
            ];
        int[] axes = Named("");
        int[] moves = Named("d", "u");
        if (axes.Length >= 2 && moves.Length == axes.Length)
        {
            return new(axes, moves);
        }

        int[] numeric = ColumnChoice.Candidates(table);
        return numeric.Length is 4 or 6 && axes.Length == 0
            ? new(numeric[..(numeric.Length / 2)], numeric[(numeric.Length / 2)..])
            : throw new InputException(
                $"{table.Path}: the handles need the columns x, y, z, dx, dy and dz. Name them so in its first line."
            );
    }

    private void ReadHandles(MeshFile mesh)
    {
        if (settings.Handles is null)
        {
            return;
        }

        RawTable raw = TableFile.Read(settings.Handles, settings.DecimalMark);
        var data = DataSet.Read(raw, Columns, MissingMarks.Parse(null), isVector: true);
        messages.Warn(data.Warnings);
        if (data.Points.Dimension == 2 && mesh.Vertices.Extent(2) > 0)
        {
            throw new InputException(
                $"{data.Source}: it has no z, and the mesh does not lie in a plane of x and y. Add z and dz."
            );
        }

        PointSet moves = data.Table!.Points(data.Columns!.Values);
        Vec height = data.Points.Dimension == 2 ? Vec.Axis(2) * mesh.Vertices.Lowest(2) : default;
        handles.AddRange(
            data.Points.Select(
                (place, row) =>
                    (Vec.Of(place) + height, Vec.Of(moves[row]), $"{data.Source}, line {data.Table.LineOf(row)}")
            )
        );
    }

    private void ReadBoundary()
    {
        if (settings.Boundary is not var (before, after))
        {
            return;
        }

        Vec[] old = Vec.Of(MeshFile.Read(before).Vertices);
        Vec[] now = Vec.Of(MeshFile.Read(after).Vertices);
        if (old.Length != now.Length)
        {
            throw new InputException(
                $"{after}: it has {now.Length} vertices, and {before} has {old.Length}. Give the same ones, in "
                    + "the same order."
            );
        }

        handles.AddRange(old.Select((place, i) => (place, now[i] - place, $"{before}, vertex {i + 1}")));
    }

    private PointSet FixedVertices(MeshFile mesh)
    {
        IEnumerable<int> VerticesIn(string region)
        {
            Func<Point, bool> test = RegionTests.OfVertices("--fixed", region, mesh.Vertices);
            int[] found = [.. Enumerable.Range(0, mesh.Vertices.Count).Where(vertex => test(mesh.Vertices[vertex]))];
            return found.Length > 0
                ? found
                : throw new InputException($"--fixed '{Table.Excerpt(region)}' holds no vertex. Check its limits.");
        }

        return mesh.Vertices.Subset(settings.Fixed.SelectMany(VerticesIn).Distinct());
    }

    private Morph Fit(PointSet still)
    {
        (IKernel kernel, double stretch) = settings.Kernel.For(3);
        if (stretch != 1)
        {
            throw new InputException("this kernel has no shape parameter. Leave out --epsilon.");
        }

        string Origin(int row) => row < handles.Count ? handles[row].Origin : "a vertex of --fixed";
        var wording = new Wording
        {
            Rows = (first, second) => $"{Origin(first)} and {Origin(second)}",
            Degree = "--degree",
        };
        return Morph.Of(
            Vec.Points([.. handles.Select(handle => handle.Place)], 3),
            Vec.Points([.. handles.Select(handle => handle.Move)], 3),
            new()
            {
                Kernel = kernel,
                Degree = settings.Degree,
                Fixed = still,
                Tolerance = settings.Tolerance,
            },
            wording
        );
    }
}
