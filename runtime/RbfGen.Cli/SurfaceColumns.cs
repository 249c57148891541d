using System.Numerics.Tensors;
using System.Text.RegularExpressions;

namespace RbfGen.Cli;

/// <summary>
/// This class finds the coordinates, and the normal or the signed value, among the columns that scanners and modellers
/// write.
/// </summary>
internal static partial class SurfaceColumns
{
    /// <summary>Normals that were rounded to two digits still have a length this near 1.</summary>
    private const double LengthTolerance = 0.02;

    public static ColumnChoice Choose(Table table, ColumnWishes wishes)
    {
        int[]? axes = wishes.Axes ?? OneEach(table, axis => $"^{axis}$");
        wishes = wishes with { Axes = axes };
        if (wishes.Values is not null)
        {
            return ColumnChoice.Of(table, wishes);
        }

        if (OneEach(table, axis => $"^n(orm(al)?)?[ _.]?{axis}$") is { } normal)
        {
            return ColumnChoice.Of(table, wishes with { Values = normal });
        }

        int[] candidates = ColumnChoice.Candidates(table);
        int[] rest = [.. candidates.Except(axes ?? candidates.Take(3))];
        if (rest.Length <= 1)
        {
            return ColumnChoice.Of(table, wishes);
        }

        int[] usable = Array.FindAll(rest, column => !Attribute().IsMatch(NameOf(table, column)));
        int[] distances = Array.FindAll(usable, column => SignedValue().IsMatch(NameOf(table, column)));
        int[] chosen = (distances.Length, usable.Length) switch
        {
            (1, _) => distances,
            (_, 3) => usable,
            _ => [.. usable.TakeLast(1)],
        };
        if (chosen.Length == 0 || (chosen.Length == 3 && !CanBeNormals(table, chosen)))
        {
            throw new InputException(
                $"{table.Path}: {string.Join(", ", rest.Select(table.Describe))} look like colours or other "
                    + "attributes, and cannot be a normal or a signed value. "
                    + "Add the outward normals as nx, ny and nz, or name the columns with --values."
            );
        }

        // Without names, a further column may as well be a coordinate, and is refused as one.
        return ColumnChoice.Of(
            table,
            wishes with
            {
                Axes = axes ?? (table.Names.Count > 0 ? candidates[..3] : null),
                Values = chosen,
            }
        );
    }

    private static string NameOf(Table table, int column) => table.Names.ElementAtOrDefault(column) ?? "";

    /// <summary>Returns the columns for x, y and z, if just one has each name.</summary>
    private static int[]? OneEach(Table table, Func<char, string> pattern)
    {
        int[] Matching(char axis) =>
            [
                .. Enumerable
                    .Range(0, table.Names.Count)
                    .Where(column => Regex.IsMatch(table.Names[column], pattern(axis), RegexOptions.IgnoreCase)),
            ];
        int[][] found = [.. "xyz".Select(Matching)];
        return found.All(columns => columns.Length == 1) ? Array.ConvertAll(found, columns => columns[0]) : null;
    }

    /// <summary>
    /// Colours are never negative, and have any length. Normals have both signs or, on a patch that faces one way, the
    /// length 1.
    /// </summary>
    private static bool CanBeNormals(Table table, int[] columns)
    {
        double[] Triple(int row) => Array.ConvertAll(columns, column => table.Columns[column].Values[row]);
        bool IsUnitOrNone(double length) => length is 0 or double.NaN || Math.Abs(length - 1) < LengthTolerance;
        IEnumerable<double[]> triples = Enumerable.Range(0, table.RowCount).Select(Triple);
        return triples.Any(triple => triple.Any(part => part < 0))
            || triples.All(triple => IsUnitOrNone(TensorPrimitives.Norm<double>(triple)));
    }

    [GeneratedRegex(
        "^(r|g|b|(diffuse_)?(red|green|blue)|alpha|rgba?|colou?r.*|(scalar_)?(intensity|confidence|classification)|reflectance|quality|class|label|id|index|time)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Attribute();

    [GeneratedRegex(
        "^(d|f|phi|sdf|value|(signed[ _]?)?dist(ance)?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex SignedValue();
}
