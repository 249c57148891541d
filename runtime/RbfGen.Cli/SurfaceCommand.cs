using MathNet.Numerics.LinearAlgebra;

namespace RbfGen.Cli;

/// <summary>
/// This class fits signed values, or points with normals, and writes the closed surface of the solid that they
/// describe.
/// </summary>
internal static class SurfaceCommand
{
    /// <summary>Past this the iterative fit is the quicker.</summary>
    private const int MostForDense = 3000;

    public static void Run(SurfaceSettings settings, DeviceUse device, TextWriter output, TextWriter messages)
    {
        OutputFiles.RequirePlaces([settings.Table.Path], [settings.Out, settings.Save]);
        SurfaceWriter.IsObj(settings.Out);
        DataSet given = settings.Table.Read(messages, SurfaceColumns.Choose, isVector: true) ?? Sample();
        DataSet data = Signed(given, settings.Offset);
        Isosurface.RequireSpacing(settings.Spacing, data.Points, settings.Margin, "--spacing");

        bool iterates = data.Points.Count > MostForDense && settings.Fit is { HasNoMethod: true, Neighbors: null };
        Interpolant fit = (iterates ? settings.Fit.By(FitMethod.Iterative) : settings.Fit).On(device.Device).Fit(data);
        Isosurface surface = Commands.Working("tracing", data.Source, bar =>
            Isosurface.Of(fit, settings.Spacing, settings.Level, settings.InsideAbove, settings.Margin, bar)
        );
        surface.Save(settings.Out);
        if (settings.Save is not null)
        {
            fit.Save(settings.Save);
        }

        messages.Warn(fit.Report.Warnings);
        if (surface.IsCut)
        {
            messages.Warn(
                "The solid reaches the bounding box, which closes it there. "
                    + "Use a larger --margin; or --inside above, if values or normals point the other way."
            );
        }

        if (given is { Table: { } table, Columns: { } columns })
        {
            string List(int[] all) => string.Join(", ", all.Select(table.Describe));
            output.WriteLine(
                $"coordinates: {List(columns.Axes)}; "
                    + $"{(columns.Values.Length == 1 ? "signed value" : "normal")}: {List(columns.Values)}"
            );
        }

        output.WriteLine(fit.Report with { Warnings = [] });
        device.Report(output, messages);
        output.WriteLine(
            $"{surface.Corners.Count / 3} triangles, volume {surface.Volume:G6}, area {surface.Area:G6}; "
                + $"wrote {settings.Out}"
        );
    }

    private static DataSet Signed(DataSet data, double? distance)
    {
        if (data.Points.Dimension != 3 || data.Values.ColumnCount is not (1 or 3))
        {
            throw new InputException(
                $"{data.Source}: it gives {data.Points.Dimension} coordinate(s) and {data.Values.ColumnCount} "
                    + "value(s). "
                    + "A surface needs three coordinates, and one signed value or three components of a "
                    + "normal. Name them with --coords and --values."
            );
        }

        if (data.Values.ColumnCount == 1)
        {
            return data;
        }

        // A normal with a missing component counts as none.
        PointSet normals = PointSet.FromRows(
            data.Values.EnumerateRows().Select(row => row.All(double.IsFinite) ? row.ToArray() : new double[3])
        );
        (PointSet points, double[] values) = Commands.Naming(data.Source, () =>
            Isosurface.SignedDistances(data.Points, normals, distance)
        );
        return data with
        {
            Points = points,
            Values = Matrix<double>.Build.Dense(points.Count, 1, values),
            Names = [.. data.Names[..3], "distance"],
        };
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
