using MathNet.Numerics.LinearAlgebra;

namespace RbfGen.Cli;

/// <summary>This class fits a scan or signed values, and writes the mesh of each level.</summary>
internal sealed class SurfaceCommand(SurfaceSettings settings, DeviceUse device, TextWriter output, TextWriter messages)
{
    public void Run()
    {
        string[] paths = Array.ConvertAll(settings.Levels, PathOf);
        OutputFiles.RequirePlaces([settings.Table.Path], [.. paths, settings.Save]);
        SurfaceWriter.RequireEnding(settings.Out);
        DataSet given = settings.Table.Read(messages, ChooseColumns, isVector: true) ?? Sample();
        RequireShape(given);
        if (settings.Options.Box is null)
        {
            Isosurface.RequireSpacing(settings.Options.Spacing, given.Points, settings.Options.Margin, "--spacing");
        }

        Scan? scan =
            given.Values.ColumnCount == 1
                ? null
                : Commands.Naming(given.Source, () =>
                    Scan.Of(given.Points, NormalsOf(given), settings.Options.Spacing)
                );
        DataSet data = scan is null ? given : Signed(given, scan);
        bool iterates = data.Points.Count > Scan.MostForDense && settings.Fit is { HasNoMethod: true, Neighbors: null };
        Interpolant fit = (iterates ? settings.Fit.By(FitMethod.Iterative) : settings.Fit).On(device.Device).Fit(data);
        Isosurface Traced(double level) => Commands.Working("tracing", data.Source, bar =>
            {
                SurfaceOptions options = settings.Options with { Level = level, Progress = bar };
                return scan?.Surface(options, fit) ?? Isosurface.Trace(fit, options);
            });

        Isosurface[] surfaces = Array.ConvertAll(settings.Levels, Traced);
        if (settings.Save is not null)
        {
            fit.Save(settings.Save);
        }

        // A warning of two rows would be about the points beside a scan, which are not the user's.
        messages.Warn(
            scan is null
                ? fit.Report.Warnings
                : fit.Report.Warnings.Where(warning =>
                    !warning.StartsWith(fit.Plan.Problem.Wording.Rows(0, 1), StringComparison.Ordinal)
                )
        );
        DescribeColumns(given);
        if (scan is not null)
        {
            output.WriteLine(scan);
        }

        output.WriteLine(fit.Report with { Warnings = [] });
        device.Report(output, messages);
        foreach ((Isosurface surface, double level, string path) in surfaces.Zip(settings.Levels, paths))
        {
            Write(surface, level == 0 && settings.Options.Box is null ? scan : null, path);
        }
    }

    private static void RequireShape(DataSet data)
    {
        if (data.Points.Dimension != 3 || data.Values.ColumnCount is not (0 or 1 or 3))
        {
            throw new InputException(
                $"{data.Source}: it gives {data.Points.Dimension} coordinate(s) and {data.Values.ColumnCount} "
                    + "value(s). "
                    + "A surface needs three coordinates, and may have one signed value or three components of a "
                    + "normal. Name them with --coords and --values."
            );
        }
    }

    /// <summary>A normal with a missing component counts as none.</summary>
    private static PointSet? NormalsOf(DataSet data)
    {
        if (data.Values.ColumnCount == 0)
        {
            PointSet? listed = SurfaceFile.Ending(data.Source) == ".obj" ? SurfaceFile.CloudNormals(data.Source) : null;
            return listed?.Count == data.Points.Count ? listed : null;
        }

        return PointSet.FromRows(
            data.Values.ToRowArrays().Select(row => row.All(double.IsFinite) ? row : new double[3])
        );
    }

    /// <summary>
    /// A lone column that never passes a level is no signed value, but an attribute such as an intensity.
    /// </summary>
    private ColumnChoice ChooseColumns(Table table, ColumnWishes wishes)
    {
        ColumnChoice choice = SurfaceColumns.Choose(table, wishes);
        bool isAttribute =
            wishes.Values is null
            && settings.Levels is [0]
            && choice is { Axes.Length: 3, Values: [var only] }
            && !table.Columns[only].Values.Any(value => value < 0)
            && !SurfaceColumns.IsNamedAsSigned(table, only);
        return isAttribute ? choice with { Values = [] } : choice;
    }

    private string PathOf(double level) =>
        settings.Levels.Length == 1
            ? settings.Out
            : $"{Path.ChangeExtension(settings.Out, null)}_{level}{Path.GetExtension(settings.Out)}";

    private DataSet Signed(DataSet data, Scan scan)
    {
        (PointSet points, double[] values) = Commands.Naming(data.Source, () =>
        {
            scan.RequireSolid(settings.Options);
            return scan.SignedDistances(settings.Offset);
        });
        return new(
            data.Source,
            points,
            Matrix<double>.Build.Dense(points.Count, 1, values),
            [.. data.Names[..3], "distance"],
            null
        );
    }

    private void DescribeColumns(DataSet data)
    {
        if (data is { Table: { } table, Columns: { } columns })
        {
            string List(int[] all) => string.Join(", ", all.Select(table.Describe));
            string kind = columns.Values.Length == 1 ? "signed value" : "normal";
            output.WriteLine(
                $"coordinates: {List(columns.Axes)}{(columns.Values is [] ? "" : $"; {kind}: {List(columns.Values)}")}"
            );
        }
    }

    /// <param name="surface">The mesh.</param>
    /// <param name="scan">The scan that it should pass through, if any.</param>
    /// <param name="path">Its file.</param>
    private void Write(Isosurface surface, Scan? scan, string path)
    {
        surface.Save(path, settings.Ply);
        messages.Warn(surface.Warnings);
        if (surface.IsCut && settings.Options.Box is null)
        {
            messages.Warn(
                "The solid reaches the bounding box, which closes it there. "
                    + "Use a larger --margin; or --inside above, if values or normals point the other way."
            );
        }

        if (scan?.Misses(surface) is { } misses)
        {
            output.WriteLine(
                $"distance of the points from the mesh: rms {Vectors.Rms(misses):G3}, largest {misses.Max():G3}"
            );
        }

        TriangleMesh mesh = surface.Mesh;
        output.WriteLine(
            surface.IsOpen
                ? $"{mesh.PieceCount} piece(s), open"
                : $"{mesh.PieceCount} closed piece(s), genus {mesh.Genus}"
        );
        string volume = surface.IsOpen ? "" : $"volume {surface.Volume:G6}, ";
        output.WriteLine($"{mesh.Count} triangles, {volume}area {surface.Area:G6}; wrote {path}");
    }

    /// <summary>Returns a torus of radii 1 and 0.4, with its normals.</summary>
    private static DataSet Sample()
    {
        const double Tube = 0.4;
        static double[] Centre(Point turns) => [double.CosPi(2 * turns.X), double.SinPi(2 * turns.X), 0];
        static double[] Normal(Point turns) =>
            [.. Centre(turns)[..2].Select(part => part * double.CosPi(2 * turns.Y)), double.SinPi(2 * turns.Y)];
        var angles = PointSet.Halton(800, 2);
        var points = PointSet.Create(angles.Count, 3, (i, axis) =>
            Centre(angles[i])[axis] + Tube * Normal(angles[i])[axis]
        );
        return new(
            "the sample",
            points,
            Matrix<double>.Build.DenseOfRowArrays(angles.Select(Normal)),
            ["x", "y", "z", "nx", "ny", "nz"],
            null
        );
    }
}
