using System.CommandLine;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen.Cli;

/// <summary>Fits signed values, or points with normals, and writes the closed surface of the solid that they describe.</summary>
internal sealed class SurfaceCommand : FitFlags
{
    /// <summary>Past this the iterative fit is the quicker.</summary>
    private const int MostForDense = 3000;

    private readonly Option<string?> spacing, level, inside, margin, offset, outPath, savePath;

    public SurfaceCommand()
        : base("surface", "Makes a closed surface from a table of x, y, z and a signed value, or of x, y, z and an outward normal. With no DATA it runs on a sample.", "linear")
    {
        spacing = Text("--spacing", "H", "The size of a cell. The default is a 150th of the data's diagonal.");
        level = Text("--level", "X", "The value on the surface. The default is 0.");
        inside = Text("--inside", "below|above", "The side of the level that is the solid. The default is below.");
        margin = Text("--margin", "SHARE", "How far the surface may reach past the data, as a share of its diagonal. The default is 0.1.");
        offset = Text("--offset", "D", "With normals: how far from the surface values are placed. The default is a hundredth of the diagonal.");
        outPath = Text("--out", "FILE", "The surface: .stl or .obj. The default is surface.stl.");
        savePath = Text("--save", "FILE", "Save the fitted model too.");
    }

    public void Run(ParseResult parsed, TextWriter output, TextWriter messages)
    {
        (string? path, string result, string? model) = (parsed.GetValue(Data), parsed.GetValue(outPath) ?? "surface.stl", parsed.GetValue(savePath));
        RequirePlaces([path], [result, model]);
        SurfaceWriter.IsObj(result);
        double? Positive(Option<string?> flag) => parsed.Number(flag, "a positive distance", value => value > 0);
        (double? cell, double? distance, double value) = (Positive(spacing), Positive(offset), parsed.Number(level, "a number", _ => true) ?? 0);
        (double reach, bool isAbove) = (parsed.Number(margin, "a share of at least 0", share => share >= 0) ?? 0.1, parsed.Choice(inside, (null, false), ("below", false), ("above", true)));
        DataSet given = path is null ? Sample() : Read(parsed, path, messages, SurfaceColumns.Choose, isVector: true);
        DataSet data = Signed(given, distance);
        Isosurface.RequireSpacing(cell, data.Points, reach, spacing.Name);
        bool iterates = data.Points.Count > MostForDense && !parsed.Has(Method) && !parsed.Has(Neighbors);
        Interpolant fit = Fit(parsed, data, options => iterates ? options with { Method = FitMethod.Iterative } : options);
        Isosurface surface = Commands.Naming(data.Source, () => Commands.WithBar("tracing", bar => Isosurface.Of(fit, cell, value, isAbove, reach, bar)));
        surface.Save(result);
        if (model is not null)
        {
            fit.Save(model);
        }

        fit.Report.Warnings.Concat(surface.IsCut ? ["The solid reaches the bounding box, which closes it there. Use a larger --margin; or --inside above, if values or normals point the other way."] : [])
            .ToList().ForEach(warning => messages.WriteLine("warning: " + warning));
        if (given is { Table: { } table, Columns: { } columns })
        {
            string List(int[] all) => string.Join(", ", all.Select(table.Describe));
            output.WriteLine($"coordinates: {List(columns.Axes)}; {(columns.Values.Length == 1 ? "signed value" : "normal")}: {List(columns.Values)}");
        }

        output.WriteLine(fit.Report with { Warnings = [] });
        output.WriteLine($"{surface.Corners.Count / 3} triangles, volume {surface.Volume:G6}, area {surface.Area:G6}; wrote {result}");
    }

    private static DataSet Signed(DataSet data, double? distance)
    {
        if (data.Points.Dimension != 3 || data.Values.ColumnCount is not (1 or 3))
        {
            throw new InputException($"{data.Source}: it gives {data.Points.Dimension} coordinate(s) and {data.Values.ColumnCount} value(s). "
                + "A surface needs three coordinates, and one signed value or three components of a normal. Name them with --coords and --values.");
        }

        if (data.Values.ColumnCount == 1)
        {
            return data;
        }

        // A normal with a missing component counts as none.
        PointSet normals = PointSet.FromRows(data.Values.EnumerateRows().Select(row => row.All(double.IsFinite) ? row.ToArray() : new double[3]));
        (PointSet points, double[] values) = Commands.Naming(data.Source, () => Isosurface.SignedDistances(data.Points, normals, distance));
        return data with { Points = points, Values = Matrix<double>.Build.Dense(points.Count, 1, values), Names = [.. data.Names[..3], "distance"] };
    }

    /// <summary>A torus of radii 1 and 0.4, with its normals.</summary>
    private static DataSet Sample()
    {
        PointSet angles = PointSet.Halton(800, 2);
        double[][] normals = [.. angles.Select(p => new[] { double.CosPi(2 * p.X) * double.CosPi(2 * p.Y), double.SinPi(2 * p.X) * double.CosPi(2 * p.Y), double.SinPi(2 * p.Y) })];
        PointSet points = PointSet.Create(angles.Count, 3, (i, axis) => 0.4 * normals[i][axis] + (axis == 2 ? 0 : double.CosPi(2 * angles[i].X - axis / 2.0)));
        return new("the sample", points, Matrix<double>.Build.DenseOfRowArrays(normals), ["x", "y", "z", "nx", "ny", "nz"], null);
    }
}
